package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Signal;
import starling.server.ingest.Slot;

/** Tells cheaply, and without garbage, whether a slot's pilots still look like those that were tuned to. */
final class PilotDrift {
    private static final double NOISE_RATIO = 1.4;
    private static final double POWER_RATIO = 1.6;

    /** Of the correlation between neighbouring pilots. It is a delay of a two-thousandth of a symbol. */
    private static final double CORRELATION_STEP = 0.035;

    private final int ports;
    private final int prbs;
    private final int pilotSymbols;
    private final Signal pilot;
    private final Signal symbol;
    private final WireGrid scratch;
    private Sketch kept;
    private Sketch latest;

    private static final class Sketch {
        /** By antenna and port, and after the ports that of the empty combs together. */
        final double[][] powers;

        final double[] lagRe;
        final double[] lagIm;
        final double[] energy;

        Sketch(int antennas, int ports) {
            powers = new double[antennas][ports + 1];
            lagRe = new double[ports + 1];
            lagIm = new double[ports + 1];
            energy = new double[ports + 1];
        }
    }

    PilotDrift(ChannelPlan plan) {
        ports = plan.pilots().ports();
        prbs = plan.numerology().prbs();
        pilotSymbols = plan.pilotSymbols();
        pilot = plan.pilots().sequence();
        symbol = new Signal(pilot.length());
        scratch = WireGrid.scratch(prbs);
        kept = new Sketch(plan.antennas(), ports);
        latest = new Sketch(plan.antennas(), ports);
    }

    void keep(Slot slot) {
        sketch(slot);
        Sketch older = kept;
        kept = latest;
        latest = older;
    }

    boolean hasMoved(Slot slot) {
        sketch(slot);
        for (int row = 0; row < slot.rows(); row++) {
            double[] now = latest.powers[slot.antenna(row)];
            double[] then = kept.powers[slot.antenna(row)];
            for (int comb = 0; comb <= ports; comb++) {
                double ratio = comb == ports ? NOISE_RATIO : POWER_RATIO;
                if (now[comb] > ratio * then[comb] || then[comb] > ratio * now[comb]) return true;
            }
        }
        for (int port = 0; port < ports; port++) {
            double re = latest.lagRe[port] / latest.energy[port] - kept.lagRe[port] / kept.energy[port];
            double im = latest.lagIm[port] / latest.energy[port] - kept.lagIm[port] / kept.energy[port];
            double noiseShare =
                    latest.energy[ports] / Math.max(1, pilotSymbols * PILOT_SPACING - ports) / latest.energy[port];
            double chance = 16 * noiseShare / (slot.rows() * prbs);
            if (re * re + im * im > CORRELATION_STEP * CORRELATION_STEP + chance) return true;
        }
        return false;
    }

    private void sketch(Slot slot) {
        Arrays.fill(latest.lagRe, 0);
        Arrays.fill(latest.lagIm, 0);
        Arrays.fill(latest.energy, 0);
        for (double[] antenna : latest.powers) Arrays.fill(antenna, 0);
        for (int row = 0; row < slot.rows(); row++) {
            for (int index = 0; index < pilotSymbols; index++) {
                slot.grid().read(slot.antenna(row), index, 1, symbol, scratch);
                symbol.timesConjugate(pilot, symbol);
                for (int offset = 0; offset < PILOT_SPACING; offset++)
                    add(offset, Math.min(ports, index * PILOT_SPACING + offset), latest.powers[slot.antenna(row)]);
            }
        }
    }

    private void add(int offset, int comb, double[] powers) {
        float[] re = symbol.re;
        float[] im = symbol.im;
        float energy = re[offset] * re[offset] + im[offset] * im[offset];
        float lagRe = 0;
        float lagIm = 0;
        for (int k = offset + PILOT_SPACING; k < re.length; k += PILOT_SPACING) {
            energy += re[k] * re[k] + im[k] * im[k];
            lagRe += re[k] * re[k - PILOT_SPACING] + im[k] * im[k - PILOT_SPACING];
            lagIm += im[k] * re[k - PILOT_SPACING] - re[k] * im[k - PILOT_SPACING];
        }
        powers[comb] += energy;
        latest.energy[comb] += energy;
        latest.lagRe[comb] += lagRe;
        latest.lagIm[comb] += lagIm;
    }
}
