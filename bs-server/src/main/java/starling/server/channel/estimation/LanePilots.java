package starling.server.channel.estimation;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;
import starling.server.ingest.Slot;
import starling.server.stage.Pilots;

/**
 * A slot's pilots for the whole band, with a real and an imaginary plane for each row and port. A plane has one value
 * a PRB, between margins of zeros, so that a filter's tap is an unaligned load.
 */
public final class LanePilots implements Pilots {
    private final int prbs;
    private final int tiles;
    private final int ports;
    private final int portStride;
    private final int rowStride;
    private final float[] powers;

    public final float[] data;

    /** From a real plane to its imaginary one. */
    public final int plane;

    private @Nullable Slot slot;
    private @Nullable Tuning tuning;
    private double neighbourRe;
    private double neighbourIm;

    public LanePilots(int antennas, int ports, int prbs) {
        this.prbs = prbs;
        this.ports = ports;
        tiles = LaneTile.tilesFor(prbs);
        plane = (tiles + 1) * LANES;
        // The estimator goes through one port's rows at a time, and the prefetcher can follow short steps.
        rowStride = 2 * plane;
        portStride = antennas * rowStride + LANES;
        data = new float[at(0, ports)];
        powers = new float[antennas * ports];
    }

    public void begin(Slot newSlot, Tuning newTuning) {
        slot = newSlot;
        tuning = newTuning;
    }

    /** For pilots that stand in for another's, with their slot and powers. */
    public void beginAs(LanePilots other) {
        begin(other.slot(), other.tuning());
        System.arraycopy(other.powers, 0, powers, 0, powers.length);
    }

    public void copyRows(LanePilots other, int port, int firstRow, int rows) {
        System.arraycopy(other.data, at(firstRow, port), data, at(firstRow, port), rows * rowStride - LANES);
    }

    public Slot slot() {
        return requireNonNull(slot);
    }

    public Tuning tuning() {
        return requireNonNull(tuning);
    }

    public int at(int row, int port) {
        return Simd.ORIGIN + LANES + row * rowStride + port * portStride;
    }

    /** Reads a row's received pilots from the slot. */
    public void unpack(int row, Transposer transposer) {
        int antenna = antenna(row);
        float scale = tuning().whitening[antenna];
        for (int port = 0; port < ports; port += PILOT_SPACING) {
            int combs = Math.min(PILOT_SPACING, ports - port);
            for (int tile = 0; tile < tiles; tile++) {
                transposer.unpack(
                        slot().grid(),
                        antenna,
                        port / PILOT_SPACING,
                        tile,
                        combs,
                        scale,
                        data,
                        at(row, port) + tile * LANES,
                        portStride,
                        plane);
            }
        }
    }

    /** Turns a row's received pilots into least-squares estimates. */
    public void removePilotSequence(int row) {
        float[][] derotations = tuning().derotations;
        for (int port = 0; port < ports; port++) {
            powers[row * ports + port] =
                    FilterKernels.rotate(data, at(row, port), plane, derotations[port], tiles * LANES) / prbs;
            DcPilot spoiled = tuning().dcPilots[port];
            if (spoiled != null) spoiled.rebuild(data, at(row, port), plane);
        }
    }

    /** Call it once the interference has been measured on them. Returns whether there were any. */
    public boolean rebuildJammed() {
        boolean any = false;
        for (int port = 0; port < ports; port++) {
            JammedPilots jammed = tuning().jammedPilots[port];
            for (int row = 0; jammed != null && row < rows(); row++)
                jammed.rebuild(data, at(row, port), data, at(row, port) + plane);
            any |= jammed != null;
        }
        if (any) measurePowers();
        return any;
    }

    /** After the pilots have been changed. */
    public void measurePowers() {
        for (int row = 0; row < rows(); row++) {
            for (int port = 0; port < ports; port++)
                powers[row * ports + port] = FilterKernels.energy(data, at(row, port), plane, tiles * LANES) / prbs;
        }
    }

    /** The pilots' power over the noise, averaged over the rows. */
    public float meanPower(int port) {
        float sum = 0;
        for (int row = 0; row < rows(); row++) sum += powers[row * ports + port];
        return sum / rows();
    }

    /** Whether neighbouring pilots agree, as a channel's do. Those of noise, a tone or another signal do not. */
    public boolean isSmooth(int port) {
        correlateNeighbours(port);
        // Another signal is the same on every row, so only the comb's length averages it out.
        double byChance = Math.min(0.7, 3.5 / Math.sqrt(prbs));
        return Math.hypot(neighbourRe, neighbourIm) >= byChance * rows() * (prbs - 1) * (meanPower(port) - 1);
    }

    /** The mean delay of a port's paths, within half the comb's period of its window. */
    public double delaySamples(int port, int fftSize) {
        correlateNeighbours(port);
        return tuning().centreSamples(port)
                - Math.atan2(neighbourIm, neighbourRe) * fftSize / (2 * Math.PI * PILOT_SPACING);
    }

    private void correlateNeighbours(int port) {
        double re = 0;
        double im = 0;
        for (int row = 0; row < rows(); row++) {
            for (int i = at(row, port), end = i + prbs - 1; i < end; i++) {
                re += data[i + 1] * data[i] + data[i + 1 + plane] * data[i + plane];
                im += data[i + 1 + plane] * data[i] - data[i + 1] * data[i + plane];
            }
        }
        neighbourRe = re;
        neighbourIm = im;
    }

    /** The channel's mean power on a row, without the noise, in wire units. */
    public float gain(int row, int port) {
        float whitening = tuning().whitening[antenna(row)];
        float power = powers[row * ports + port];
        return Math.max(0, power - 1) / (whitening * whitening);
    }

    @Override
    public int rows() {
        return slot().rows();
    }

    @Override
    public int antenna(int row) {
        return slot().antenna(row);
    }

    @Override
    public int count() {
        return prbs;
    }

    private int offsetOf(int row, int port, int pilot) {
        return at(Objects.checkIndex(row, rows()), Objects.checkIndex(port, ports)) + Objects.checkIndex(pilot, prbs);
    }

    @Override
    public float re(int row, int port, int pilot) {
        return data[offsetOf(row, port, pilot)];
    }

    @Override
    public float im(int row, int port, int pilot) {
        return data[offsetOf(row, port, pilot) + plane];
    }

    @Override
    public void read(int row, int port, float[] re, float[] im) {
        System.arraycopy(data, offsetOf(row, port, 0), re, 0, prbs);
        System.arraycopy(data, offsetOf(row, port, 0) + plane, im, 0, prbs);
    }

    @Override
    public double windowStartSamples(int port) {
        return tuning().statistics.window(port).start();
    }

    @Override
    public double windowLengthSamples(int port) {
        return tuning().statistics.window(port).length();
    }

    @Override
    public double designSnrDb(int row, int port) {
        return tuning().statistics.designSnrDb(antenna(row), port);
    }
}
