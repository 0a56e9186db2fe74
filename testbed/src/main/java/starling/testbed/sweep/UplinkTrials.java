package starling.testbed.sweep;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** Sends slots through the UEs, air and radios, and gives the same samples to each of several receivers. */
public final class UplinkTrials {
    private UplinkTrials() {}

    /** Each receiver's mean squared channel error; {@code air} gives the cell that makes each trial's slot. */
    public static double[] channelErrorsDb(List<Cell> receivers, int trials, IntFunction<Cell> air) {
        List<SlotDecoder> decoders = receivers.stream().map(SlotDecoder::new).toList();
        List<Tuner> tuners = receivers.stream().map(Stages::tuner).toList();
        double[] errors = new double[receivers.size()];
        for (int trial = 0; trial < trials; trial++) {
            Cell cell = air.apply(trial);
            Slot slot = slot(cell);
            Signal[][] truth = Responses.of(cell);
            int links = cell.antennas() * cell.ports();
            for (int i = 0; i < errors.length; i++) {
                decoders.get(i).decode(slot, tuners.get(i).tune(slot));
                for (int link = 0; link < links; link++) {
                    Signal h = truth[link % cell.ports()][link / cell.ports()];
                    errors[i] += Responses.squaredDistance(decoders.get(i).channel()[link], h, 1 / IqFormat.UPLINK_UNIT)
                            / h.length()
                            / links
                            / trials;
                }
            }
        }
        return Arrays.stream(errors).map(Decibels::of).toArray();
    }

    /** Each receiver's bit error rate over all UEs. */
    static double[] bitErrorRates(List<Cell> receivers, int trials, IntFunction<Cell> air) {
        List<TwoWayReceiver> pipelines = receivers.stream()
                .map(cell -> new Stages(cell).soloUplink(new StageClock()))
                .toList();
        List<Tuner> tuners = receivers.stream().map(Stages::tuner).toList();
        List<LinkQuality> totals =
                Stream.generate(LinkQuality::new).limit(receivers.size()).toList();
        long sent = 0;
        for (int trial = 0; trial < trials; trial++) {
            Cell cell = air.apply(trial);
            Slot slot = slot(cell);
            for (int ue = 0; ue < cell.ues().size(); ue++)
                sent += 8L * cell.uplinkBits(ue).slotBytes();
            for (int i = 0; i < receivers.size(); i++) {
                pipelines.get(i).process(slot, tuners.get(i).tune(slot));
                for (int ue = 0; ue < cell.ues().size(); ue++) pipelines.get(i).measure(ue, totals.get(i));
            }
        }
        if (sent == 0) throw new InputException("cell.slot needs a U to measure bit errors");
        for (LinkQuality total : totals) {
            // The server leaves out UEs that it cannot hear, which would flatter the rate.
            if (total.bits() != sent) throw new InputException("the server could not hear every UE's pilots");
        }
        return totals.stream()
                .mapToDouble(total -> (double) total.bitErrors() / total.bits())
                .toArray();
    }

    private static Slot slot(Cell cell) {
        int firstDataSlot = cell.frames().firstDataSlot();
        return new UplinkSynthesiser(cell, Propagation.of(cell)).slot(firstDataSlot);
    }
}
