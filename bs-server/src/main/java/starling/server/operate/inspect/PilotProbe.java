package starling.server.operate.inspect;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.PilotPattern;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.operate.monitor.SlotPair;

/**
 * Measures on raw pilots, so that no estimator colours the result: how each UE's channel changes in time and across the
 * band, and what the combs hold that no UE uses. Powers are sums over the array, in units of the tuner's noise.
 */
final class PilotProbe {
    /** Stands for a change that is too small to be told from the noise. */
    private static final double LEAST_CHANGE = 1e-9;
    /** Two noisy pilots differ by twice the noise, and by chance a little more. */
    private static final double NOISE_IN_CHANGE = 2.5;

    private static final double UNRELATED = 0.3;

    private final Cell cell;
    private final PilotPattern pattern;
    private final int prbs;
    private final int combs;
    /** Only the last pilot symbol can have empty combs. */
    private final int firstEmpty;

    private final Signal sequence;
    private final WireGrid wire;
    private final Pilots first;
    private final Pilots next;
    private final Pilots second;
    private final double[] byPrb;

    /** One slot's pilot symbols, without the sequence. Combs are counted through all of them. */
    private final class Pilots {
        final Signal[][] symbols = new Signal[cell.antennas()][];
        /** By PRB: the mean power on an empty comb, or the tuner's noise if there is none. */
        final double[] noise = new double[prbs];

        int rows;

        Pilots() {
            Arrays.setAll(symbols, row -> Signal.array(cell.slot().pilotSymbols(), sequence.length()));
        }

        void load(Slot slot, Tuning tuning) {
            rows = slot.rows();
            for (int row = 0; row < rows; row++) {
                for (int index = 0; index < symbols[row].length; index++) {
                    Signal symbol = symbols[row][index];
                    slot.grid().read(slot.antenna(row), index, tuning.whitening(slot.antenna(row)), symbol, wire);
                    symbol.timesConjugate(sequence, symbol);
                }
            }
            for (int prb = 0; prb < prbs; prb++) {
                double sum = 0;
                int count = 0;
                for (int comb = firstEmpty; comb < combs; comb++) {
                    if (isCarrier(comb, prb)) continue;
                    sum += power(comb, prb);
                    count++;
                }
                noise[prb] = count > 0 ? sum / count : rows;
            }
        }

        double power(int comb, int prb) {
            return product(comb, prb, this, comb, prb, false);
        }

        /** The real or imaginary part of the inner product of two pilots' vectors over the array. */
        double product(int comb, int prb, Pilots other, int otherComb, int otherPrb, boolean imaginary) {
            int i = prb * PILOT_SPACING + comb % PILOT_SPACING;
            int k = otherPrb * PILOT_SPACING + otherComb % PILOT_SPACING;
            double sum = 0;
            for (int row = 0; row < rows; row++) {
                Signal a = symbols[row][comb / PILOT_SPACING];
                Signal b = other.symbols[row][otherComb / PILOT_SPACING];
                sum += imaginary ? a.re[i] * b.im[k] - a.im[i] * b.re[k] : a.re[i] * b.re[k] + a.im[i] * b.im[k];
            }
            return sum;
        }

        /** The share of the other pilot's power that lies in this one's direction. */
        double coherence(int comb, int prb, Pilots other, int otherComb, int otherPrb) {
            double re = product(comb, prb, other, otherComb, otherPrb, false);
            double im = product(comb, prb, other, otherComb, otherPrb, true);
            return (re * re + im * im) / (power(comb, prb) * other.power(otherComb, otherPrb) + 1e-30);
        }
    }

    PilotProbe(Cell cell) {
        this.cell = cell;
        pattern = cell.pilots();
        prbs = cell.numerology().prbs();
        combs = cell.slot().pilotSymbols() * PILOT_SPACING;
        firstEmpty = Math.max(cell.ports(), combs - PILOT_SPACING);
        sequence = pattern.sequence();
        wire = WireGrid.scratch(prbs);
        first = new Pilots();
        next = new Pilots();
        second = new Pilots();
        byPrb = new double[prbs];
    }

    /** A receiver's DC offset is not noise on the other subcarriers. */
    private boolean isCarrier(int comb, int prb) {
        return prb * PILOT_SPACING + comb % PILOT_SPACING == sequence.length() / 2;
    }

    void measure(SlotPair.Pair pair, Report report) {
        first.load(pair.first(), pair.tuning());
        next.load(pair.next(), pair.tuning());
        second.load(pair.second(), pair.tuning());
        if (combs - firstEmpty > 1) writeNoise(report.section("noise"), pair.tuning());
        for (int ue = 0; ue < pattern.ues(); ue++) {
            int port = pattern.firstPort(ue);
            ObjectNode json = report.ue(cell.ues().get(ue).name()).withObjectProperty("channel");
            json.put("pilot_snr_db", decibels((meanPower(port) - meanNoise()) / second.rows));
            if (combs - firstEmpty > 1) json.put("spill", spill(port));
            if (prbs > 1) json.put("ripple_db", decibels(change(second, second, port, 1)));
            // A UE that has only just begun to send, or has stopped, has not moved.
            if (pair.nextApart() <= 0 || !isSteady(next, port) || !isSteady(second, port)) continue;
            writeMotion(json, port, pair);
        }
    }

    private boolean isSteady(Pilots later, int port) {
        double before = 0;
        double after = 0;
        for (int prb = 0; prb < prbs; prb++) {
            before += first.power(port, prb) - first.noise[prb];
            after += later.power(port, prb) - later.noise[prb];
        }
        return first.rows == later.rows && after < 30 * before && before < 30 * after;
    }

    private void writeMotion(ObjectNode json, int port, SlotPair.Pair pair) {
        double soon = change(first, next, port, 0);
        double late = change(first, second, port, 0);
        // Motion grows with time until nothing is left of the channel. What a neighbour spills on the pilots does not.
        boolean moves = late > UNRELATED || late > 3 * soon;
        double perSlot = moves ? Math.max(soon / square(pair.nextApart()), late / square(pair.slotsApart())) : 0;
        double symbols = cell.frames().symbolsPerSlot();
        json.put("uplink_change_db", changeDb(perSlot, (cell.slot().uplinkEnd() - 1) / symbols));
        if (cell.hasDownlink())
            json.put(
                    "downlink_change_db",
                    changeDb(perSlot, cell.downlink().leadSlots() + (cell.slot().downlinkEnd() - 1) / symbols));
        double re = 0;
        double im = 0;
        for (int prb = 0; prb < prbs; prb++) {
            re += first.product(port, prb, next, port, prb, false);
            im += first.product(port, prb, next, port, prb, true);
        }
        double hertzPerRadian =
                1e9 / (2 * Math.PI * pair.nextApart() * cell.frames().slotNanos());
        // Whatever else changes between the two slots, noise included, also turns their product a little.
        double rest = 0;
        for (int prb = 0; prb < prbs; prb++) rest += (1 - first.coherence(port, prb, next, port, prb)) / prbs;
        double spread = Math.sqrt((rest / prbs + soon) / first.rows / Math.max(1e-3, 1 - rest));
        json.put("offset_hz", Math.atan2(im, re) * hertzPerRadian).put("offset_error_hz", spread * hertzPerRadian);
    }

    /**
     * The share of a port's power that has left its direction, in a later slot or {@code step} PRBs higher, beyond what
     * the noise explains. A common phase or delay does not count. It is the median, which no tone moves.
     */
    private double change(Pilots before, Pilots after, int port, int step) {
        int count = prbs - step;
        for (int prb = 0; prb < count; prb++)
            byPrb[prb] = 1
                    - before.coherence(port, prb, after, port, prb + step)
                    - NOISE_IN_CHANGE * after.noise[prb + step] / (after.power(port, prb + step) + 1e-30);
        Arrays.sort(byPrb, 0, count);
        // One of the array's dimensions is the direction itself.
        return Math.max(0, byPrb[count / 2]) * before.rows / Math.max(1, before.rows - 1);
    }

    /** Over a short time a channel moves in a straight line. */
    private static double changeDb(double changeInASlot, double slots) {
        return decibels(Math.min(1, changeInASlot * square(slots)));
    }

    private static double square(double value) {
        return value * value;
    }

    private static double decibels(double power) {
        return Decibels.of(power > LEAST_CHANGE ? power : LEAST_CHANGE);
    }

    private double meanPower(int comb) {
        double sum = 0;
        for (int prb = 0; prb < prbs; prb++) sum += isCarrier(comb, prb) ? 0 : second.power(comb, prb);
        return sum / prbs;
    }

    private double meanNoise() {
        return Arrays.stream(second.noise).sum() / prbs;
    }

    /** Thermal noise is the same on every subcarrier, and has no direction. */
    private void writeNoise(ObjectNode json, Tuning tuning) {
        double pilots = 0;
        for (int port = 0; port < pattern.ports(); port++) pilots += meanPower(port) - meanNoise();
        double pairs = 2.0 * prbs * (combs - firstEmpty - 1);
        double wireVariance = tuning.statistics().meanNoiseVariance() * meanNoise() / second.rows;
        json.put("level_db", decibels(meanNoise() / second.rows))
                .put("pilots_db", decibels(pilots / meanNoise()))
                .put("directivity", directivity())
                .put("directivity_error", 1 / Math.sqrt(pairs * Math.max(1, square(second.rows) - 1)))
                .put(
                        "dbfs",
                        decibels(wireVariance
                                / ((double) IqFormat.UPLINK_UNIT * IqFormat.UPLINK_UNIT)
                                * Ofdm.unitNoiseVariance(cell.numerology())));
    }

    /** How much of the empty combs lies in the direction of a port's pilots: 0 for noise, and 1 if all is its spill. */
    private double spill(int port) {
        double sum = 0;
        double weights = 0;
        for (int prb = 0; prb < prbs; prb++) {
            for (int comb = firstEmpty; comb < combs; comb++) {
                if (isCarrier(comb, prb)) continue;
                sum += second.power(comb, prb) * (second.rows * second.coherence(port, prb, second, comb, prb) - 1);
                weights += second.power(comb, prb) * Math.max(1, second.rows - 1);
            }
        }
        return weights > 0 ? sum / weights : 0;
    }

    /** How much of an empty subcarrier lies in its neighbour's direction: 0 for white noise, and 1 for a single source. */
    private double directivity() {
        double sum = 0;
        double weights = 0;
        for (Pilots pilots : new Pilots[] {first, second}) {
            for (int prb = 0; prb < prbs; prb++) {
                for (int comb = firstEmpty + 1; comb < combs; comb++) {
                    if (isCarrier(comb, prb) || isCarrier(comb - 1, prb)) continue;
                    double weight = pilots.noise[prb];
                    sum += weight * (pilots.rows * pilots.coherence(comb - 1, prb, pilots, comb, prb) - 1);
                    weights += weight * Math.max(1, pilots.rows - 1);
                }
            }
        }
        return weights > 0 ? sum / weights : 0;
    }
}
