package starling.testbed.sweep;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.Receiver;
import starling.testbed.air.Medium;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/**
 * Plays a requirement's link at several SNRs, through the real UE, air, radio and receiver. A block is sent again until it
 * comes through, up to four times, as a tester does on the base station's answer. The SNRs share their channels and noise.
 *
 * <p>After the first draw, the receiver's tuning is from an earlier channel, which is staler than a running server's.
 */
public final class HarqThroughput {
    /** Between a HARQ process's slots. */
    private static final long ROUND_TRIP_NANOS = 4_000_000;

    /** Slots on each channel, and then any that its last block still needs. */
    private static final int SLOTS_PER_CHANNEL = 4;

    private final Cell cell;
    private final Slot noisy;
    private final WireGrid scratch;
    private final Signal band;
    private final Signal[] noise;

    private final List<Link> links;

    private final class Link {
        final float noiseAmplitude;
        final Tuner tuner = Stages.tuner(cell);
        final Receiver receiver = new Stages(cell).soloReceiver(new StageClock());

        @Nullable
        Tuning tuning;

        int earlierTries;
        int slots;
        int delivered;

        Link(double snrDb) {
            noiseAmplitude = (float) Math.sqrt(1 / Decibels.toPower(snrDb));
        }

        void receive(Slot clean) {
            noisy.renumber(clean.number());
            for (int row = 0; row < noise.length; row++) {
                int antenna = row / Frames.NR_SYMBOLS, symbol = row % Frames.NR_SYMBOLS;
                clean.grid().read(antenna, symbol, 1 / IqFormat.UPLINK_UNIT, band, scratch);
                band.addScaled(noise[row], noiseAmplitude);
                noisy.grid().write(antenna, symbol, band, IqFormat.UPLINK_UNIT, scratch);
            }
            if (tuning == null) tuning = tuner.tune(noisy);
            receiver.process(noisy, tuning);
            LinkQuality quality = new LinkQuality();
            receiver.measure(0, quality);
            slots++;
            if (quality.goodBits() > 0 && quality.bits() > 0 && quality.bitErrors() == 0) delivered++;
            earlierTries = quality.blocks() > 0 ? 0 : earlierTries + 1;
        }
    }

    private HarqThroughput(Cell cell, double[] snrsDb) {
        this.cell = cell;
        noisy = new Slot(cell);
        scratch = WireGrid.scratch(cell.numerology().prbs());
        band = new Signal(cell.numerology().subcarriers());
        noise = Signal.array(cell.antennas() * Frames.NR_SYMBOLS, band.length());

        links = Arrays.stream(snrsDb).mapToObj(Link::new).toList();
    }

    /** The share of the slots that deliver a block, at each SNR: a UE's whole power on one antenna, over the noise in its band. */
    public static double[] of(SweepContext context, Requirement requirement, int channels, double... snrsDb) {
        long seed = (context.seed() * 1000 + Requirement.all().indexOf(requirement)) * 100_000;
        HarqThroughput run = new HarqThroughput(requirement.cell(context, seed), snrsDb);
        for (int channel = 0; channel < channels; channel++) run.play(requirement.cell(context, seed + channel));
        return run.links.stream()
                .mapToDouble(link -> (double) link.delivered / link.slots)
                .toArray();
    }

    private void play(Cell drawn) {
        UplinkSynthesiser air = new UplinkSynthesiser(drawn, Propagation.of(drawn));
        SplittableRandom random = new SplittableRandom(~drawn.air().seed());
        int tries = cell.grants().get(0).tries();
        for (int step = 0; step < SLOTS_PER_CHANNEL || links.stream().anyMatch(link -> link.earlierTries > 0); step++) {
            drawNoise(random);
            Slot[] byTry = new Slot[tries];
            for (Link link : links) {
                int earlier = link.earlierTries;
                if (step >= SLOTS_PER_CHANNEL && earlier == 0) continue;
                // A slot's number tells the receiver the block and its try, so each block gets numbers of its own.
                if (byTry[earlier] == null)
                    byTry[earlier] = air.slot(
                            (long) tries * (step - earlier) + earlier,
                            step * ROUND_TRIP_NANOS / cell.frames().slotNanos());
                link.receive(byTry[earlier]);
                if (step >= SLOTS_PER_CHANNEL - 1 && link.earlierTries == 0) link.tuning = link.tuner.tune(noisy);
            }
        }
    }

    private void drawNoise(SplittableRandom random) {
        for (Signal row : noise) {
            row.clear();
            Medium.addNoise(row, (float) Math.sqrt(0.5), random);
        }
    }
}
