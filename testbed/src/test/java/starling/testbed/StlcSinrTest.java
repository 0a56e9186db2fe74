package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.server.compute.backend.Stages;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Precoder;
import starling.testbed.sweep.Coupling;
import starling.testbed.sweep.DownlinkWeights;
import starling.testbed.sweep.Responses;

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
        List<Cell> cells = Stream.of(
                        "allocation=random",
                        "allocation=ug",
                        "allocation=ug",
                        "allocation=none",
                        "precoder=stlc-bd",
                        "precoder=stlc-bd")
                .map(scheme -> Fixtures.cell(base, "downlink." + scheme))
                .toList();
        List<Stages> schemes = cells.stream().map(Stages::new).toList();
        List<AntennaAllocator> allocators =
                schemes.stream().map(Stages::allocator).toList();
        List<Precoder> precoders = schemes.stream().map(Stages::precoder).toList();
        DownlinkWeights solver = new DownlinkWeights(antennas, ues, PRB);
        Random errors = new Random(1);
        double[] sinrDb = new double[schemes.size()];
        for (int seed = 0; seed < CHANNELS; seed++) {
            Signal[][] h = Responses.of(Fixtures.cell(base, "air.seed=" + seed));
            // One block of each channel is enough, and walks across the band.
            int first = PRB * (seed % BLOCKS);
            Signal[][] truth = block(h, first, 0, errors);
            Signal[][] noisy = block(h, first, Math.sqrt(0.01 / 2), errors);
            for (int scheme = 0; scheme < sinrDb.length; scheme++) {
                boolean[][] serves = DownlinkWeights.allocate(
                        cells.get(scheme), allocators.get(scheme), scheme == 2 ? truth : h, seed);
                Signal[][] estimate = scheme == 5 ? noisy : truth;
                Coupling coupling =
                        new Coupling(truth, estimate, solver.solve(precoders.get(scheme), estimate, serves));
                for (int k = 0; k < PRB; k++) {
                    for (int ue = 0; ue < ues; ue++)
                        sinrDb[scheme] += Decibels.of(coupling.at(Coupling.Transmission.STLC, ue, k, NOISE)
                                        .sinr())
                                / (CHANNELS * PRB * ues);
                }
            }
        }
        System.out.println("SINR at " + antennas + " x " + ues + ": " + Arrays.toString(sinrDb));
        assertThat(sinrDb).containsExactly(new double[] {random, ug, ugPerBlock, shared, bd, bdWithError}, within(0.5));
    }

    private static Signal[][] block(Signal[][] h, int first, double error, Random random) {
        Signal[][] block = new Signal[h.length][];
        Arrays.setAll(block, port -> Signal.array(h[0].length, PRB));
        for (int m = 0; m < h[0].length; m++) {
            for (int port = 0; port < h.length; port++) {
                for (int k = 0; k < PRB; k++) {
                    Complex noise = new Complex(random.nextGaussian(), random.nextGaussian()).times(error);
                    block[port][m].set(k, h[port][m].at(first + k).plus(noise));
                }
            }
        }
        return block;
    }
}
