package starling.testbed.bench;

import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.common.link.SoftSymbols;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.coding.Mcs;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.ldpc.MinSumDecoder;
import starling.common.platform.report.Report;
import starling.radio.LowPhy;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.downlink.DownlinkPipeline;
import starling.server.ingest.Slot;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.SlotScheduling;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.NoisyLink;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** The measurements that {@code bench} makes. Each adds its fields to the report. */
final class CellBench {
    private static final double DATA_SLOTS_PER_MICROSECOND = Frames.STARLING.dataSlotsPerSecond() / 1e6;

    /** How busy a core may be and still absorb jitter. */
    private static final double USABLE_SHARE = 0.7;

    private static final int DECODER_SYMBOLS = 2400;
    private static final int DECODER_SLOTS = 200;

    private final Report report;
    private final double seconds;

    CellBench(Report report, double seconds) {
        this.report = report;
        this.seconds = seconds;
    }

    /** A cell's uplink on one simulated slot, tuned as the server would tune it. */
    private static final class Uplink {
        final StageClock clock = new StageClock();

        final TwoWayReceiver pipeline;
        final Slot slot;
        final Tuning tuning;

        Uplink(Cell cell) {
            pipeline = new Stages(cell).soloUplink(clock);
            slot = new UplinkSynthesiser(cell, Propagation.of(cell))
                    .slot(cell.frames().firstDataSlot());
            tuning = Stages.tuner(cell).tune(slot);
        }

        void run() {
            pipeline.process(slot, tuning);
        }
    }

    /** The headline figures, for single-antenna UEs and no downlink. */
    void uplink(Cell cell) {
        Uplink uplink = new Uplink(cell);
        SlotBench bench = new SlotBench(uplink.clock, uplink::run, seconds);
        Stages.describe(cell, report);
        report.root().put("antennas", cell.antennas()).put("allocated_bytes_per_slot", bench.allocatedBytesPerRun());
        bench.whole.writeTo(report.section("slot_us"));
        bench.estimateAndDetect.writeTo(report.section("estimate_detect_us"));
        bench.writeStages(report.section("stage_us"));
        if (uplink.pipeline.interference().isPresent())
            report.section("interference").put("mean_us", bench.meanMicros(Stage.REJECT));
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            LinkQuality quality = new LinkQuality();
            uplink.pipeline.measure(ue, quality);
            quality.writeTo(report.ue(cell.ues().get(ue).name()).putObject("uplink"));
        }
        PeakKernels.multiplyAddsPerSecond().ifPresent(peak -> {
            boolean counted = cell.server().backend() == Cell.Backend.VECTOR
                    && cell.uplink().estimator().equals("12w");
            double share = multiplyAdds(cell, uplink.tuning.terms) / (bench.estimateAndDetect.micros(0) * 1e-6) / peak;
            // A peak that real work has beaten was measured on a disturbed core.
            if (counted && share > 1) return;
            report.root().put("peak_gflops", 2 * peak / 1e9);
            if (counted) report.root().put("peak_share", share);
        });
    }

    /** The real multiply-adds that the vector path needs for 12W and detection, without idle lanes or band edges. */
    private static double multiplyAdds(Cell cell, int terms) {
        double ues = cell.ues().size();
        double symbols = cell.slot().dataSymbols();
        double pairs = cell.antennas() * ues;
        double filter = pairs * (4 + 2 * PRB * terms);
        double gram = 2 * pairs * ues * Math.min(PRB, 2 * terms - 1);
        double matched = pairs * PRB * (4 * symbols + (terms < PRB ? terms - 1 : 0));
        double solve = PRB * (4 * ues * ues * ues / 3 + 4 * ues * ues * symbols);
        return cell.numerology().prbs() * (filter + gram + matched + solve);
    }

    /** The cell as configured, with its downlink. */
    void wholeCell(Cell cell) {
        Uplink uplink = new Uplink(cell);
        SlotBench received = new SlotBench(uplink.clock, uplink::run, seconds / 4);
        double micros = received.whole.micros(0.5);
        if (cell.uplinkFormat(0).isCoded()) writeCoded(cell, uplink, received);
        if (cell.hasDownlink()) {
            DownlinkPipeline downlink = new Stages(cell).soloDownlink(uplink.pipeline, uplink.clock);
            SlotBench bench =
                    new SlotBench(uplink.clock, () -> downlink.process(uplink.slot.number(), null), seconds / 4);
            ObjectNode json = report.section("downlink")
                    .put("precoder", cell.downlink().precoding().name())
                    .put("waveform", cell.isFbmc() ? "fbmc" : "ofdm")
                    .put("ues_per_slot", cell.downlink().uesPerSlot())
                    .put("allocated_bytes_per_slot", bench.allocatedBytesPerRun());
            bench.whole.writeTo(json.putObject("slot_us"));
            bench.writeStages(json.putObject("stage_us"));
            micros += bench.whole.micros(0.5);
        }
        if (cell.hasDownlink() && (cell.air().dopplerHz() > 0 || cell.downlink().leadSlots() > 0)) {
            new MotionBench(cell).writeTo(report.section("prediction"), seconds / 4);
            micros += report.section("prediction").path("slot_us").asDouble();
        }
        if (cell.isScheduled()) micros += scheduling(cell, uplink);
        writeLoad(report, micros * DATA_SLOTS_PER_MICROSECOND);
        new ScalingBench(cell, uplink.slot, uplink.tuning, seconds / 4).writeTo(report.section("scaling"));
    }

    /** {@code load} is the cores that are busy at the air rate. */
    static void writeLoad(Report report, double load) {
        report.root().put("worker_load", load).put("worker_cores", (int) Math.ceil(load / USABLE_SHARE));
    }

    /**
     * All that the MAC does for a slot, with every UE busy both ways. It is set against the uplink of the UEs that it grants
     * and the downlink of those that it serves. Returns its microseconds.
     */
    private double scheduling(Cell cell, Uplink uplink) {
        Stages stages = new Stages(cell);
        Mac mac = stages.macOfBusyUes(new Links(cell));
        SlotScheduling scheduling = new SlotScheduling(mac, uplink.pipeline, uplink.clock);
        DownlinkPipeline downlink = stages.soloDownlink(uplink.pipeline, uplink.clock);
        SlotBench bench = new SlotBench(
                uplink.clock,
                () -> {
                    do uplink.slot.renumber(uplink.slot.number() + 1L);
                    while (!cell.frames().carriesData(uplink.slot.number()));
                    scheduling.begin(uplink.slot);
                    uplink.run();
                    scheduling.learn();
                    downlink.process(uplink.slot.number(), scheduling.plan(uplink.slot.number()), null);
                },
                seconds / 4);
        uplink.slot.plan().grantWholeBand((1 << cell.ues().size()) - 1);
        ObjectNode json = report.section("scheduled").put("allocated_bytes_per_slot", bench.allocatedBytesPerRun());
        bench.whole.writeTo(json.putObject("slot_us"));
        bench.writeStages(json.putObject("stage_us"));
        double micros = json.at("/stage_us/schedule").asDouble();
        json.put("scheduling_share", micros / (bench.whole.micros(0.5) - micros));
        return micros;
    }

    private void writeCoded(Cell cell, Uplink uplink, SlotBench bench) {
        ObjectNode json = report.section("coded_uplink").put("allocated_bytes_per_slot", bench.allocatedBytesPerRun());
        LinkQuality quality = new LinkQuality();
        long bits = 0;
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            uplink.pipeline.measure(ue, quality);
            bits += 8L * uplink.pipeline.bits(ue).length;
        }
        quality.writeTo(json.put("information_bps", bits * DATA_SLOTS_PER_MICROSECOND * 1e6));
        bench.whole.writeTo(json.putObject("slot_us"));
        bench.writeStages(json.putObject("stage_us"));
    }

    /** Symbols to checked bytes in white noise: where 1% of blocks fail, and with link adaptation's usual margin. */
    void decoder(Cell cell) {
        Mcs mcs = new Mcs(Modulation.QAM64, CodeRate.THREE_QUARTERS);
        NoisyLink link = new NoisyLink(
                mcs, DECODER_SYMBOLS, new MinSumDecoder(), cell.coding().iterations());
        SplittableRandom random = new SplittableRandom(1);
        for (double marginDb : new double[] {0, 1.5}) {
            double snrDb = mcs.requiredSinrDb() + marginDb;
            List<SoftSymbols> slots = IntStream.range(0, DECODER_SLOTS)
                    .mapToObj(slot -> link.transmit(slot, snrDb, random))
                    .toList();
            LinkQuality quality = new LinkQuality();
            SlotBench bench = new SlotBench(
                    new StageClock(),
                    () -> {
                        for (int slot = 0; slot < slots.size(); slot++) link.receive(slot, slots.get(slot), quality);
                    },
                    seconds / 4);
            quality.writeTo(report.root()
                    .withArrayProperty("decoder")
                    .addObject()
                    .put("snr_db", snrDb)
                    .put("information_bps", 8e6 * link.blockBytes() * DECODER_SLOTS / bench.whole.micros(0.5)));
        }
    }

    /** A two-antenna radio's FFTs and sample conversion, both ways. */
    void radio(Cell cell) {
        LowPhy phy = new LowPhy(cell, 2);
        new Random(1).nextBytes(phy.downlink.bytes());
        Random noise = new Random(2);
        for (Signal antenna : phy.received) {
            for (int i = 0; i < antenna.length(); i++) antenna.re[i] = (float) (Ofdm.UNIT_RMS * noise.nextGaussian());
        }
        SlotBench bench = new SlotBench(
                new StageClock(),
                () -> {
                    phy.demodulate(0);
                    phy.modulate();
                },
                seconds / 4);
        ObjectNode json = report.section("radio").put("allocated_bytes_per_slot", bench.allocatedBytesPerRun());
        bench.whole.writeTo(json.putObject("slot_us"));
        json.put("core_share", bench.whole.micros(0.5) * cell.frames().dataSlotsPerSecond() / 1e6);
    }
}
