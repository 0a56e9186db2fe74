package starling.server.operate.inspect;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_ZDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.operate.monitor.SlotPair;

/** Examines recent slots again, off the hot path, and reports what can explain a bad link. */
public final class ChannelProbe {
    /** Errors come from the worst subcarriers, so SNRs are those that all but this share exceed. */
    private static final double FADED_SHARE = 0.02;
    /** Just under the largest 9-bit mantissa at the largest exponent. */
    private static final float FULL_SCALE = 32_600;

    private final Cell cell;
    private final SlotPair samples;
    private final int[] ports;
    private @Nullable Scratch scratch;

    /** Kept, because a server with a downlink probes every ten seconds and must make no garbage. */
    private static final class Scratch {
        final SlotDecoder decoder;
        /** By subcarrier: antennas by UEs, at unit noise. */
        final ZMatrixRMaj[] channel;

        final PilotProbe pilots;
        final DelayAliases[] aliases;
        final double[][] alone;
        final double[][] separated;
        final Signal samples;
        final WireGrid wire;

        Scratch(Cell cell) {
            int subcarriers = cell.numerology().subcarriers();
            int ues = cell.ues().size();
            decoder = new SlotDecoder(cell);
            channel = Stream.generate(() -> new ZMatrixRMaj(cell.antennas(), ues))
                    .limit(subcarriers)
                    .toArray(ZMatrixRMaj[]::new);
            pilots = new PilotProbe(cell);
            aliases = Stream.generate(() -> new DelayAliases(cell.numerology().fftSize()))
                    .limit(ues)
                    .toArray(DelayAliases[]::new);
            alone = new double[ues][subcarriers];
            separated = new double[ues][subcarriers];
            samples = new Signal(subcarriers);
            wire = WireGrid.scratch(cell.numerology().prbs());
        }
    }

    public ChannelProbe(Cell cell, SlotPair samples) {
        this.cell = cell;
        this.samples = samples;
        ports = cell.pilots().firstPorts();
    }

    public synchronized void writeTo(Report report) {
        samples.read(pair -> {
            try {
                measure(pair, report);
            } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
                LoggerFactory.getLogger(ChannelProbe.class)
                        .warn("A stage failed, so the channel cannot be examined: {}", e.toString());
            }
        });
    }

    private void measure(SlotPair.Pair pair, Report report) {
        if (scratch == null) scratch = new Scratch(cell);
        SlotDecoder decoder = scratch.decoder;
        ChannelStatistics statistics = pair.tuning().statistics();
        ZMatrixRMaj[] channel = scratch.channel;
        scratch.pilots.measure(pair, report);
        Stream.of(scratch.aliases).forEach(DelayAliases::clear);
        // Until a second slot has come, all three are the same.
        for (Slot slot :
                pair.nextApart() > 0 ? List.of(pair.first(), pair.next(), pair.second()) : List.of(pair.second())) {
            decode(decoder, slot, pair.tuning(), channel);
            int dataSymbols = cell.slot().dataSymbols();
            for (int i = 0; i < ports.length * dataSymbols; i++)
                scratch.aliases[i / dataSymbols].add(decoder.symbols()[i]);
        }
        double[][] alone = scratch.alone;
        double[][] separated = scratch.separated;
        ZMatrixRMaj gram = new ZMatrixRMaj(ports.length, ports.length);
        ZMatrixRMaj inverse = gram.createLike();
        LinearSolverDense<ZMatrixRMaj> solver = LinearSolverFactory_ZDRM.lu(ports.length);
        for (int k = 0; k < channel.length; k++) {
            CommonOps_ZDRM.multTransA(channel[k], channel[k], gram);
            for (int ue = 0; ue < ports.length; ue++) {
                alone[ue][k] = gram.getReal(ue, ue);
                gram.set(ue, ue, alone[ue][k] + 1, 0);
            }
            solver.setA(gram);
            solver.invert(inverse);
            for (int ue = 0; ue < ports.length; ue++) separated[ue][k] = 1 / inverse.getReal(ue, ue) - 1;
        }
        report.root().put("full_scale_share", fullScaleShare(pair.second(), scratch.samples, scratch.wire));
        for (int ue = 0; ue < ports.length; ue++) {
            report.ue(cell.ues().get(ue).name())
                    .withObjectProperty("channel")
                    .put("effective_alone_db", effectiveDb(alone[ue]))
                    .put("effective_separated_db", effectiveDb(separated[ue]))
                    .put("snr_alone_db", fadedDb(alone[ue]))
                    .put("sinr_separated_db", fadedDb(separated[ue]))
                    .put(
                            "delay_samples",
                            scratch.aliases[ue].resolve(
                                    statistics.window(ports[ue]).centre()));
        }
    }

    private void decode(SlotDecoder with, Slot slot, Tuning tuning, ZMatrixRMaj[] channel) {
        for (ZMatrixRMaj matrix : channel) matrix.zero();
        with.decode(slot, tuning);
        int allPorts = cell.ports();
        for (int row = 0; row < slot.rows(); row++) {
            int antenna = slot.antenna(row);
            double scale = tuning.whitening(antenna);
            for (int ue = 0; ue < ports.length; ue++) {
                Signal band = with.channel()[antenna * allPorts + ports[ue]];
                for (int k = 0; k < channel.length; k++)
                    channel[k].set(antenna, ue, scale * band.re[k], scale * band.im[k]);
            }
        }
    }

    private static double fadedDb(double[] snrs) {
        Arrays.sort(snrs);
        double snr = snrs[(int) (FADED_SHARE * snrs.length)];
        return Decibels.of(snr > 1e-6 ? snr : 1e-6);
    }

    /** That of a flat channel with the same capacity, which is what a coded link sees. */
    private static double effectiveDb(double[] snrs) {
        double sum = 0;
        for (double snr : snrs) sum += Math.log1p(snr > 1e-6 ? snr : 1e-6);
        return Decibels.of(Math.expm1(sum / snrs.length));
    }

    private double fullScaleShare(Slot slot, Signal samples, WireGrid wire) {
        int clipped = 0;
        for (int row = 0; row < slot.rows(); row++) {
            for (int symbol = 0; symbol < cell.slot().uplinkSymbols(); symbol++) {
                slot.grid().read(slot.antenna(row), symbol, 1, samples, wire);
                for (int k = 0; k < samples.length(); k++) {
                    if (Math.max(Math.abs(samples.re[k]), Math.abs(samples.im[k])) >= FULL_SCALE) clipped++;
                }
            }
        }
        return clipped / Math.max(1.0, (double) slot.rows() * cell.slot().uplinkSymbols() * samples.length());
    }
}
