package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.frame.Numerology.BLOCK;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.ejml.data.Complex_F64;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.dsp.Decibels;
import starling.common.dsp.Signal;
import starling.server.backend.Stages;
import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Precoder;
import starling.server.stage.Tile;
import starling.server.tile.LaneTile;

/** The allocators and precoders on TDL-C channels at 20 dB a UE, against figures from an independent simulation. */
class StlcSinrTest {
    private static final double NOISE = 0.01;
    private static final int BLOCKS = 50;
    private static final int CHANNELS = 150;

    @ParameterizedTest
    @CsvSource({
        "16,2,9.8,12.1,12.6,12.9,31.4,27.6",
        "16,4,1.2,3.9,4.6,7.6,29.9,23.6",
        "64,2,16.2,18.4,19.0,19.3,37.9,34.1",
        "64,4,7.5,10.3,11.0,13.7,37.6,31.3"
    })
    void meanSinrMatchesTheReference(
            int antennas,
            int ues,
            double random,
            double ug,
            double ugPerBlock,
            double shared,
            double bd,
            double bdWithError) {
        String base = Fixtures.array(antennas, ues, 2) + " " + Fixtures.band(1024, 600)
                + " air.channel=tdl-c downlink.ues-per-slot=" + ues;
        List<Stages> schemes = Stream.of(
                        "allocation=random",
                        "allocation=ug",
                        "allocation=ug",
                        "allocation=none",
                        "precoder=stlc-bd",
                        "precoder=stlc-bd")
                .map(scheme -> new Stages(Fixtures.cell(base, "downlink." + scheme)))
                .toList();
        List<AntennaAllocator> allocators =
                schemes.stream().map(Stages::allocator).toList();
        List<Precoder> precoders = schemes.stream().map(Stages::precoder).toList();
        LaneTile weights = LaneTile.byEntry(antennas, 2 * ues);
        LaneTile truth = LaneTile.byEntry(antennas, 2 * ues);
        LaneTile noisy = LaneTile.byEntry(antennas, 2 * ues);
        Random errors = new Random(1);
        double[] sinrDb = new double[schemes.size()];
        for (int seed = 0; seed < CHANNELS; seed++) {
            Signal[][] h = Fixtures.responses(Fixtures.cell(base, "air.seed=" + seed));
            // One block of each channel is enough, and walks across the band.
            int first = BLOCK * (seed % BLOCKS);
            for (LaneTile tile : List.of(weights, truth, noisy)) tile.place(antennas, 0, 1);
            fill(truth, h, first, 0, errors);
            fill(noisy, h, first, Math.sqrt(0.01 / 2), errors);
            for (int scheme = 0; scheme < sinrDb.length; scheme++) {
                boolean[][] serves = new boolean[ues][antennas];
                allocators
                        .get(scheme)
                        .allocate(
                                scheme == 2 ? request(h, first, BLOCK, seed) : request(h, 0, BLOCKS * BLOCK, seed),
                                serves);
                precoders.get(scheme).weights(scheme == 5 ? noisy : truth, serves, weights);
                for (int k = 0; k < BLOCK; k++) {
                    for (int ue = 0; ue < ues; ue++)
                        sinrDb[scheme] += Decibels.of(sinr(truth, weights, ue, k)) / (CHANNELS * BLOCK * ues);
                }
            }
        }
        System.out.println("SINR at " + antennas + " x " + ues + ": " + Arrays.toString(sinrDb));
        assertThat(sinrDb).containsExactly(new double[] {random, ug, ugPerBlock, shared, bd, bdWithError}, within(0.5));
    }

    private static void fill(Tile tile, Signal[][] h, int first, double error, Random random) {
        for (int m = 0; m < tile.rows(); m++) {
            for (int port = 0; port < tile.columns(); port++) {
                for (int k = 0; k < BLOCK; k++) {
                    tile.set(m, port, k, (float) (h[port][m].re[first + k] + error * random.nextGaussian()), (float)
                            (h[port][m].im[first + k] + error * random.nextGaussian()));
                }
            }
        }
    }

    private record Request(int ues, int antennas, int slot, BiFunction<Integer, Integer, Float> gains)
            implements AllocationRequest {
        @Override
        public float gain(int ue, int antenna) {
            return gains.apply(ue, antenna);
        }

        @Override
        public double targetSinrDb(int ue) {
            return 0;
        }
    }

    private static AllocationRequest request(Signal[][] h, int first, int count, int slot) {
        float[][] gains = new float[h.length / 2][h[0].length];
        for (int port = 0; port < h.length; port++) {
            for (int m = 0; m < h[0].length; m++) {
                Signal link = h[port][m];
                for (int k = first; k < first + count; k++)
                    gains[port / 2][m] += link.re[k] * link.re[k] + link.im[k] * link.im[k];
            }
        }
        return new Request(gains.length, h[0].length, slot, (ue, antenna) -> gains[ue][antenna]);
    }

    /** With C = H_u G_v^H and G_v of unit norm, the combiner passes a = C11 + C22* and leaks b = C21* - C12. */
    private static double sinr(Tile h, Tile g, int u, int k) {
        double signal = 0;
        double interference = 2 * NOISE;
        for (int v = 0; v < h.columns() / 2; v++) {
            double norm = product(g, 2 * v, g, 2 * v, k).real + product(g, 2 * v + 1, g, 2 * v + 1, k).real;
            Complex_F64 c22 = product(h, 2 * u + 1, g, 2 * v + 1, k);
            Complex_F64 c21 = product(h, 2 * u + 1, g, 2 * v, k);
            double a = product(h, 2 * u, g, 2 * v, k)
                            .plus(new Complex_F64(c22.real, -c22.imaginary))
                            .getMagnitude2()
                    / norm;
            interference += new Complex_F64(c21.real, -c21.imaginary)
                            .minus(product(h, 2 * u, g, 2 * v + 1, k))
                            .getMagnitude2()
                    / norm;
            if (v == u) signal = a;
            else interference += a;
        }
        return signal / interference;
    }

    private static Complex_F64 product(Tile a, int i, Tile b, int j, int k) {
        Complex_F64 sum = new Complex_F64();
        for (int m = 0; m < a.rows(); m++) {
            sum.real += a.re(m, i, k) * b.re(m, j, k) + a.im(m, i, k) * b.im(m, j, k);
            sum.imaginary += a.im(m, i, k) * b.re(m, j, k) - a.re(m, i, k) * b.im(m, j, k);
        }
        return sum;
    }
}
