package starling.deploy.check;

import static java.lang.String.format;
import static java.util.Locale.ROOT;

import java.util.List;
import java.util.OptionalDouble;
import java.util.function.ToLongFunction;
import starling.common.cell.Cell;
import starling.common.device.Reading;
import starling.common.phy.frame.Frames;
import starling.deploy.finding.Finding;

/** Whether bursts leave the antenna at the right time, and how early they must be ready for that. */
final class TimingChecks {
    private static final String DELAY = "delay";
    private static final String LEAD = "lead";

    /** A radio's and a UE's errors add up in the uplink, which may be early by 1.2 us at most. */
    private static final double TOLERATED_DELAY_ERROR_NS = 600;

    private static final double SLOT_MICROS = Frames.STARLING.slotNanos() / 1e3;

    /** A watch of seconds misses the rarer stalls. */
    private static final int RESERVE_SLOTS = 2;

    /** The share of slots that may be late before the cell counts as failing. */
    private static final double TOLERATED_LATE = 0.01;

    private final Watch watch;
    private final Cell cell;

    TimingChecks(Watch watch) {
        this.watch = watch;
        cell = watch.cell();
    }

    List<Finding> delays() {
        return Rows.ofStreaming(DELAY, watch.nodes(), this::delay);
    }

    private Finding delay(NodeView node) {
        OptionalDouble delay = node.reading(Reading.DELAY_NS);
        OptionalDouble advance = node.reading(Reading.TX_ADVANCE_NS);
        if (delay.isPresent() && advance.isPresent()) {
            String text = format(
                    ROOT,
                    "%.2f us, and bursts start %.2f us early",
                    delay.getAsDouble() / 1e3,
                    advance.getAsDouble() / 1e3);
            return Math.abs(delay.getAsDouble() - advance.getAsDouble()) <= TOLERATED_DELAY_ERROR_NS
                    ? Finding.ok(DELAY, text)
                    : Finding.fail(
                            DELAY, text, format(ROOT, "set rf.tx-advance-ns to auto, or to %.0f", delay.getAsDouble()));
        }
        if (!node.onBoard()) return Finding.skip(DELAY, "its device measures none");
        String text = "not measured, as the board did not hear its own probe";
        String fix = "compare rf.tx-gain-db with the levels in docs/hardware.md, then restart it";
        return cell.rf().txAdvanceNs().isPresent()
                ? Finding.warn(DELAY, text, fix)
                : Finding.fail(DELAY, text, fix + "; or give rf.tx-advance-ns a number");
    }

    List<Finding> leads() {
        List<NodeView> timed = watch.boards().stream()
                .filter(node ->
                        node.streams() && node.reading(Reading.TX_MARGIN_US).isPresent())
                .toList();
        if (timed.isEmpty()) return List.of(Finding.skip(LEAD, "no board has sent against the clock"));
        int txLead = cell.rf().txLeadSlots();
        Margin bursts = Margin.least(
                timed,
                "/device/" + Reading.TX_MARGIN_US.key(),
                node -> node.events("late_bursts") + node.events("underflows"));
        int safeTxLead = bursts.safeSlots(txLead);
        Finding transmit = judge("rf.tx-lead-slots", txLead, safeTxLead, "bursts reach the boards", bursts, "");
        if (!cell.hasDownlink()) return List.of(transmit);
        Margin slots = Margin.least(
                watch.radios(), "/downlink_margin_us", node -> node.own().rise("/datagrams/late"));
        if (slots.micros().isEmpty() && slots.late() == 0)
            return List.of(transmit, Finding.skip(LEAD, "no downlink has reached a radio"));
        // A radio takes the downlink when it hands over the burst, so the server has only the difference of the leads.
        int lead = cell.downlink().leadSlots();
        int gap = slots.safeSlots(lead - txLead);
        // Advice to raise one key must hold whether or not the other is lowered.
        int withTxLead = txLead + gap > lead ? Math.max(txLead, safeTxLead) : safeTxLead;
        return List.of(
                transmit,
                judge(
                        "downlink.lead-slots",
                        lead,
                        withTxLead + gap,
                        "the downlink reaches the radios",
                        slots,
                        ", with rf.tx-lead-slots " + withTxLead));
    }

    private Finding judge(String key, int slots, int safeSlots, String what, Margin margin, String given) {
        String text = key + " is " + slots + ", and " + what;
        if (margin.late() > 0) {
            text += " late: " + margin.late() + " times at " + String.join(", ", margin.lateNodes());
            String fix = "raise " + key + " to " + safeSlots + " or more" + given + ", and check again";
            return margin.late() > TOLERATED_LATE * watch.slots()
                    ? Finding.fail(LEAD, text, fix)
                    : Finding.warn(LEAD, text, fix);
        }
        text += format(
                ROOT,
                " %.1f ms early or more; the smallest safe value is %d%s",
                margin.micros().orElseThrow() / 1e3,
                safeSlots,
                given);
        return safeSlots <= slots
                ? Finding.ok(LEAD, text)
                : Finding.warn(LEAD, text, "set " + key + " to " + safeSlots);
    }

    /** How early the tightest node had something, and how often nodes had it late. */
    private record Margin(OptionalDouble micros, long late, List<String> lateNodes) {
        static Margin least(List<NodeView> nodes, String field, ToLongFunction<NodeView> late) {
            return new Margin(
                    nodes.stream()
                            .flatMapToDouble(node -> node.own().number(field).stream())
                            .min(),
                    nodes.stream().mapToLong(late).sum(),
                    nodes.stream()
                            .filter(node -> late.applyAsLong(node) > 0)
                            .map(NodeView::name)
                            .toList());
        }

        int safeSlots(int slotsInUse) {
            // What came late may be missing from the margin, which is then at most zero.
            double spare = late > 0 ? Math.min(0, micros.orElse(0)) : micros.orElseThrow();
            return Math.max(1, slotsInUse - (int) Math.floor(spare / SLOT_MICROS) + RESERVE_SLOTS);
        }
    }
}
