package starling.testbed.sweep;

import java.util.Arrays;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.server.compute.tile.LaneTile;
import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Precoder;

/** Runs a cell's allocator and precoder on channels given by port, then antenna, for two-antenna UEs. */
public final class DownlinkWeights {
    private record Request(Cell cell, List<float[]> gains, int slot) implements AllocationRequest {
        @Override
        public int ues() {
            return gains.size();
        }

        @Override
        public int antennas() {
            return cell.antennas();
        }

        @Override
        public float gain(int ue, int antenna) {
            return gains.get(ue)[antenna];
        }

        @Override
        public double targetSinrDb(int ue) {
            return cell.ues().get(ue).targetSinrDb();
        }
    }

    private final int antennas;
    private final int ports;
    private final LaneTile channel;
    private final LaneTile weights;
    private final Signal[][] result;

    /** {@code subcarriers} must be whole PRBs. */
    public DownlinkWeights(int antennas, int ues, int subcarriers) {
        this.antennas = antennas;
        ports = 2 * ues;
        channel = LaneTile.byEntry(antennas, ports);
        weights = LaneTile.byEntry(antennas, ports);
        result = new Signal[ports][];
        Arrays.setAll(result, port -> Signal.array(antennas, subcarriers));
    }

    /** Which antennas serve each UE, by their gains over all of {@code estimate}. */
    public static boolean[][] allocate(Cell cell, AntennaAllocator allocator, Signal[][] estimate, int slot) {
        float[][] gains = new float[estimate.length / 2][cell.antennas()];
        for (int port = 0; port < estimate.length; port++) {
            for (int m = 0; m < cell.antennas(); m++)
                gains[port / 2][m] += (float) (estimate[port][m].energy() / estimate[port][m].length());
        }
        boolean[][] serves = new boolean[gains.length][cell.antennas()];
        allocator.allocate(new Request(cell, List.of(gains), slot), serves);
        return serves;
    }

    /** Shaped like {@code estimate}, and valid until the next call. */
    public Signal[][] solve(Precoder precoder, Signal[][] estimate, boolean[][] serves) {
        int prbs = result[0][0].length() / Numerology.PRB;
        for (int tile = 0; tile < LaneTile.tilesFor(prbs); tile++) {
            channel.place(antennas, tile, prbs);
            weights.place(antennas, tile, prbs);
            load(estimate);
            precoder.weights(channel, serves, weights);
            store();
        }
        return result;
    }

    private void load(Signal[][] estimate) {
        int first = channel.firstSubcarrier();
        for (int m = 0; m < antennas; m++) {
            for (int port = 0; port < ports; port++) {
                Signal link = estimate[port][m];
                for (int k = 0; k < channel.subcarriers(); k++)
                    channel.set(m, port, k, link.re[first + k], link.im[first + k]);
            }
        }
    }

    private void store() {
        int first = weights.firstSubcarrier();
        for (int m = 0; m < antennas; m++) {
            for (int port = 0; port < ports; port++) {
                Signal link = result[port][m];
                for (int k = 0; k < weights.subcarriers(); k++) {
                    link.re[first + k] = weights.re(m, port, k);
                    link.im[first + k] = weights.im(m, port, k);
                }
            }
        }
    }
}
