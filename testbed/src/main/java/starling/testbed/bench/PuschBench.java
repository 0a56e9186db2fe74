package starling.testbed.bench;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.cell.AirSettings;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.link.LinkQuality;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.nr.Grant;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.Receiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** Times an NR cell's slot, and sets its cost beside that of Starling's own interface on the same array and air. */
final class PuschBench {
    /** The timing alternates between the cells this often, so that a noisy host slows both alike. */
    private static final int ROUNDS = 3;

    private final Report report;
    private final double seconds;

    PuschBench(Report report, double seconds) {
        this.report = report;
        this.seconds = seconds;
    }

    /** Slots that are played in turn, with the tuning of the first. */
    private static final class Uplink {
        final StageClock clock = new StageClock();
        final Cell cell;
        final Receiver receiver;
        final List<Slot> slots;
        final Tuning tuning;
        int next;

        Uplink(Cell cell) {
            this.cell = cell;
            receiver = new Stages(cell).soloReceiver(clock);
            UplinkSynthesiser air = new UplinkSynthesiser(cell, Propagation.of(cell));
            int tries = cell.grants().stream().mapToInt(Grant::tries).max().orElse(1);
            slots = IntStream.range(0, tries)
                    .mapToObj(index -> air.slot(index + cell.frames().firstDataSlot()))
                    .toList();
            tuning = Stages.tuner(cell).tune(slots.get(0));
        }

        SlotBench time(double seconds) {
            return new SlotBench(clock, () -> receiver.process(slots.get(next++ % slots.size()), tuning), seconds);
        }

        /** Nanoseconds for each antenna, layer and resource element, pilots included. */
        double cost(SlotBench bench) {
            double elements = cell.isNr()
                    ? cell.grants().stream().mapToInt(Grant::elements).sum()
                    : cell.ues().size()
                            * cell.numerology().subcarriers()
                            * cell.slot().uplinkSymbols();
            return 1e3 * bench.whole.micros(0) / (cell.antennas() * elements);
        }
    }

    void run(Cell cell) {
        Uplink nr = new Uplink(cell);
        List<Uplink> uplinks = List.of(nr, new Uplink(ownInterface(cell, true)), new Uplink(ownInterface(cell, false)));
        SlotBench[] best = new SlotBench[uplinks.size()];
        for (int round = 0; round < ROUNDS * best.length; round++) {
            int which = round % best.length;
            SlotBench bench = uplinks.get(which).time(seconds / ROUNDS / (which == 0 ? 1 : 2));
            if (round < best.length || bench.whole.micros(0.5) < best[which].whole.micros(0.5)) best[which] = bench;
        }
        Stages.describe(cell, report);
        report.root()
                .put("antennas", cell.antennas())
                .put("layers", cell.ports())
                .put("allocated_bytes_per_slot", best[0].allocatedBytesPerRun());
        best[0].whole.writeTo(report.section("slot_us"));
        best[0].estimateAndDetect.writeTo(report.section("estimate_detect_us"));
        best[0].writeStages(report.section("stage_us"));
        report.section("element_ns")
                .put("nr", nr.cost(best[0]))
                .put("own_coded", uplinks.get(1).cost(best[1]))
                .put("own_uncoded", uplinks.get(2).cost(best[2]));
        CellBench.writeLoad(
                report, best[0].whole.micros(0.5) * 1e3 / cell.frames().slotNanos());
        writeLinks(nr);
    }

    private void writeLinks(Uplink nr) {
        List<LinkQuality> links =
                nr.cell.ues().stream().map(ue -> new LinkQuality()).toList();
        for (Slot slot : nr.slots) {
            nr.receiver.process(slot, nr.tuning);
            for (int ue = 0; ue < links.size(); ue++) nr.receiver.measure(ue, links.get(ue));
        }
        for (int ue = 0; ue < links.size(); ue++)
            links.get(ue)
                    .writeTo(
                            report.ue(nr.cell.ues().get(ue).name()).putObject("uplink"),
                            nr.slots.size() * nr.cell.frames().slotNanos() / 1e9);
    }

    /** With a UE for each layer that shares a resource element, at the first UE's modulation and the nearest rate. */
    private static Cell ownInterface(Cell cell, boolean coded) {
        Grant first = cell.grants().get(0);
        int ues = Math.min(
                PILOT_SPACING,
                cell.grants().stream()
                        .filter(first::overlaps)
                        .mapToInt(Grant::layers)
                        .sum());
        CodeRate rate = Collections.min(
                CodeRate.CODED,
                Comparator.comparingDouble(
                        each -> Math.abs(each.value() - first.mcs().codeRate())));
        AirSettings air = cell.air();
        List<String> settings = new ArrayList<>(List.of(
                "cell.slot=PUU----",
                "radios=[{antennas: " + cell.antennas() + "}]",
                "ues="
                        + Collections.nCopies(
                                ues,
                                "{antennas: 1, uplink: "
                                        + first.mcs().modulation().label() + "}"),
                "coding=" + (coded ? "{scheme: ldpc, rate: " + rate.label() + "}" : "{scheme: none}"),
                "server.backend=" + cell.server().backend(),
                "fronthaul.iq=" + cell.fronthaul().iq(),
                "air.snr-db=" + air.snrDb()));
        if (air.channel() != AirSettings.ChannelModel.FILE)
            settings.addAll(List.of("air.channel=" + air.channel(), "air.delay-spread-ns=" + air.delaySpreadNs()));
        return CellFiles.load("rapro", settings);
    }
}
