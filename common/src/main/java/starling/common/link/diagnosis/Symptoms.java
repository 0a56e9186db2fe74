package starling.common.link.diagnosis;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.coding.Mcs;
import starling.common.phy.frame.ControlPlan;

/** The ways in which a link is bad: it has errors, it keeps breaking off, or it is slow. */
final class Symptoms {
    static final String SILENCE = "nothing was received";

    private static final double BAD_BER = 1e-3;
    private static final double BAD_BLER = 0.01;
    /** Link adaptation loses some blocks on purpose. */
    private static final double BAD_ADAPTED_BLER = 0.25;

    private static final double BAD_TRIES = 0.4;
    private static final double SLOW_SHARE = 1.0 / 3;
    /** Link adaptation starts from its slowest rate, and needs about this many blocks to climb. */
    private static final int LEAST_TURNS = 16;
    /** The most that a UE reports of its queue. */
    private static final long FULL_QUEUE_BYTES = 65_536;

    private static final int SLOTS_PER_TOLERATED_BREAK = 20_000;
    private static final long LOCKING_FRAMES = 3;

    private final Cell cell;
    private final LinkEvidence link;

    Symptoms(LinkEvidence link) {
        this.link = link;
        cell = link.cell;
    }

    /** Empty if the link is good, or silent. */
    Optional<String> describe() {
        if (!link.isCounted() || !hasData()) return Optional.empty();
        return errors().or(this::failedSlots).or(this::breaks).or(this::slowness);
    }

    /** Whether it works while it lasts. */
    boolean onlyBreaks() {
        return breaks().isPresent() && !hasErrors() && slowness().isEmpty();
    }

    private boolean hasData() {
        return !link.isUplink() || cell.slot().dataSymbols() > 0;
    }

    boolean isSilent() {
        return hasData() && link.isCounted() && link.blocks() == 0;
    }

    boolean hasErrors() {
        long failures = link.failures();
        if (cell.isScheduled()) return failures > BAD_TRIES * link.blocks() || link.count("bit_errors") > 0;
        if (link.adapts()) return failures > BAD_ADAPTED_BLER * link.blocks();
        return link.count("bit_errors") > BAD_BER * link.count("bits") || failures > BAD_BLER * link.blocks();
    }

    private Optional<String> errors() {
        long bits = link.count("bits");
        String ber =
                bits == 0 ? "" : String.format(Locale.ROOT, "BER %.1e, ", (double) link.count("bit_errors") / bits);
        return when(hasErrors(), "%s%,d of %,d blocks failed", ber, link.failures(), link.blocks());
    }

    /** A slot in which a stage fails is dropped before its blocks are counted. */
    private Optional<String> failedSlots() {
        long failed = link.rise("/dropped_slots/failed");
        return when(failed > BAD_BLER * link.slots(), "%,d slots failed at the server", failed);
    }

    private Optional<String> breaks() {
        long locks = link.riseAtUe("locks");
        long connections = link.riseAtUe("connections");
        return when(isOften(locks), "the UE has locked to the beacon %d times", locks)
                .or(() -> when(isOften(connections), "the UE has had to connect %d times", connections))
                .or(this::unlockedTime);
    }

    private Optional<String> unlockedTime() {
        long locked = link.riseAtUe("locked_slots");
        long toLock = LOCKING_FRAMES * cell.frames().slotsPerFrame();
        long due = link.riseAtUe("listened_slots") - (link.isFromTheStart() ? toLock : 0);
        return when(
                locked > 0 && due > toLock && locked < SLOW_SHARE * due,
                "the UE was locked to the beacon for only %.0f%% of the time",
                100.0 * locked / link.riseAtUe("listened_slots"));
    }

    private boolean isOften(long times) {
        long breaks = times - Math.max(link.isFromTheStart() ? 1 : 0, link.riseAtUe("starts"));
        return breaks >= 2 && breaks * SLOTS_PER_TOLERATED_BREAK > link.slots();
    }

    /** Against its fastest rate, in the turns that are its due and with the traffic that it is offered. */
    private Optional<String> slowness() {
        if (!cell.isScheduled() && !link.adapts()) return Optional.empty();
        double slots = cell.isScheduled() ? connectedSlots() : link.blocks();
        double turns = cell.isScheduled() ? slots * dueShare() : slots;
        if (turns < LEAST_TURNS || Double.isNaN(link.ofUe(link.direction + "/good_bits"))) return Optional.empty();
        LinkFormat format = link.format();
        List<Mcs> ladder = format.choices();
        double due = 8 * turns * format.bodyBytes(ladder.get(ladder.size() - 1));
        if (cell.isScheduled()) {
            double offered =
                    offeredBitsPerSecond(format) * slots / cell.frames().dataSlotsPerSecond();
            // So little may still be on its way.
            if (offered < LEAST_TURNS * due / turns) return Optional.empty();
            due = Math.min(due, offered);
        }
        double share = link.count("good_bits") / due;
        if (isSilent()) return Optional.of(SILENCE);
        return when(share < SLOW_SHARE, "it carries %.0f%% of what its modulation and its turns allow", 100 * share);
    }

    /** Packets come in bursts, so only a queue that stays full shows that more was offered than carried. */
    private double offeredBitsPerSecond(LinkFormat format) {
        if (!format.carriesPayload) return link.ue.payload().patternBitsPerSecond();
        return link.queuedBytes() >= FULL_QUEUE_BYTES ? Double.POSITIVE_INFINITY : 0;
    }

    /** The slots in which the UE was connected, or heard the cell and should have been. */
    private double connectedSlots() {
        long heard = link.riseAtUe("uplink/heard_slots");
        long listening = link.riseAtUe("broadcasts/heard") + link.riseAtUe("broadcasts/missed");
        if (!link.isFromTheStart()) return Math.max(heard, listening);
        // Ranging takes a round trip and serves one UE at a time. Opening the streams takes two more.
        ControlPlan plan = cell.controlPlan();
        long ranging = plan.roundTrip() + 2L * cell.ues().size();
        return Math.max(heard, listening - ranging) - 2.0 * (plan.ackDelay() + plan.grantDelay());
    }

    /** An array serves half as many streams as it has antennas at nearly their full rate. */
    private double dueShare() {
        Cell.Downlink downlink = cell.downlink();
        double together = cell.antennas() / 2.0;
        if (!link.isUplink())
            together = downlink.precoding().nullsOtherUes()
                    ? Math.min(
                            downlink.uesPerSlot(),
                            together / downlink.precoding().columnsPerUe())
                    : 1;
        // A plug-in may have its own idea of what is due.
        if (!List.of("fair", "round-robin").contains(cell.scheduler())) together = 1;
        return Math.min(1, Math.max(1, together) / cell.ues().size());
    }

    private static Optional<String> when(boolean holds, String format, Object... values) {
        return holds ? Optional.of(String.format(Locale.ROOT, format, values)) : Optional.empty();
    }
}
