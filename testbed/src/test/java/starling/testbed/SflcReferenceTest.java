package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.config.Cell;
import starling.common.dsp.Complex;
import starling.common.dsp.Decibels;
import starling.common.dsp.Modulation;
import starling.common.dsp.Phases;
import starling.common.dsp.Signal;
import starling.common.sflc.PhaseRecovery;
import starling.common.sflc.SflcCode;
import starling.ue.GainBalance;

/** SFLC's stages in the frequency domain, against figures from an independent simulation. */
class SflcReferenceTest {
    private static final int N = 600;

    private final Random random = new Random(1);

    private static List<Signal[]> channels(String model) {
        Cell cell = Fixtures.cell(Fixtures.array(250, 4, 2), Fixtures.band(1024, N), "air.channel=" + model);
        Signal[][] links = Fixtures.responses(cell);
        return IntStream.range(0, 1000)
                .mapToObj(i -> new Signal[] {links[i % 4 * 2][i / 4], links[i % 4 * 2 + 1][i / 4]})
                .toList();
    }

    private Signal qpsk() {
        byte[] bits = new byte[N / 4];
        random.nextBytes(bits);
        Signal x = new Signal(N);
        Modulation.QPSK.map(bits, 0, x);
        return x;
    }

    /** gain H S + noise; without S, a least-squares estimate of H. */
    private Signal through(Signal h, Signal s, double gain, double snrDb) {
        double deviation = Math.sqrt(Decibels.toPower(-snrDb) / 2);
        Signal r = new Signal(N);
        for (int k = 0; k < N; k++) {
            r.set(
                    k,
                    h.at(k)
                            .times(s == null ? Complex.ONE : s.at(k))
                            .times(gain)
                            .plus(new Complex(random.nextGaussian(), random.nextGaussian()).times(deviation)));
        }
        return r;
    }

    private Signal[] withChains(Signal[] h) {
        double delay = random.nextDouble(-2, 2);
        return Stream.of(h)
                .map(antenna -> {
                    Signal turned = through(antenna, null, 1, 300);
                    Phases.turn(
                            turned, Complex.polar(1, random.nextDouble(2 * Math.PI)), -2 * Math.PI * delay / 1024, 300);
                    return turned;
                })
                .toArray(Signal[]::new);
    }

    /** Adds the squared error and the power against (w1 |H1|^2 + w2 |H2|^2) / g times the symbol. */
    private static void addEvm(Signal y, Signal x, Signal[] h, double secondWeight, double[] sums) {
        for (int k = 0; k < N; k++) {
            double first = Phases.sum(h[0], k & ~1, (k & ~1) + 2).power() / 4;
            double second = Phases.sum(h[1], k & ~1, (k & ~1) + 2).power() / 4;
            Complex wanted = x.at(k).times((first + secondWeight * second) / Math.sqrt(first + second));
            sums[0] += y.at(k).plus(wanted.times(-1)).power();
            sums[1] += wanted.power();
        }
    }

    @ParameterizedTest
    @CsvSource({"rician,false,3,3,3", "rician,true,-8.0,-18.0,-28.0", "tdl-c,true,-6.5,-16.3,-25.8"})
    void phaseRecoveryGivesTheReferenceEvm(String model, boolean recovery, double at10, double at20, double at30) {
        List<Signal[]> channels = channels(model);
        double[] evmDb = IntStream.of(10, 20, 30)
                .mapToDouble(snrDb -> {
                    double meanError = 0;
                    for (Signal[] h : channels) {
                        double[] sums = new double[2];
                        Signal[] estimate = Stream.of(withChains(h))
                                .map(up -> through(up, null, 1, snrDb))
                                .toArray(Signal[]::new);
                        PhaseRecovery atBase = PhaseRecovery.of(estimate);
                        for (int i = 0; recovery && i < 2; i++) atBase.remove(i, estimate[i]);
                        Signal x = qpsk();
                        Signal s = new Signal(N);
                        SflcCode.encode(estimate, x, s);
                        Signal[] down = withChains(h);
                        PhaseRecovery atUe = PhaseRecovery.of(Stream.of(down)
                                .map(d -> through(d, null, 1, snrDb))
                                .toArray(Signal[]::new));
                        Signal[] r = Stream.of(down)
                                .map(d -> through(d, s, 1, snrDb))
                                .toArray(Signal[]::new);
                        for (int i = 0; recovery && i < 2; i++) atUe.remove(i, r[i]);
                        SflcCode.combine(r[0], r[1], s);
                        addEvm(s, x, h, 1, sums);
                        // Each channel counts alike, however weak it is.
                        meanError += sums[0] / sums[1] / channels.size();
                    }
                    return Decibels.of(meanError);
                })
                .toArray();
        System.out.println("EVM on " + model + ", recovery " + recovery + ": " + Arrays.toString(evmDb));
        assertThat(evmDb).containsExactly(new double[] {at10, at20, at30}, within(1.0));
    }

    @ParameterizedTest
    @CsvSource({"20,3,-13.8,-19.9,-18.1", "20,6,-9.1,-19.9,-15.9", "30,3,-15.4,-29.9,-28.1", "30,6,-9.7,-29.9,-25.9"})
    void theGainLoopGivesTheReferenceEvm(
            double snrDb, double imbalanceDb, double before, double analogue, double digital) {
        double[][] sums = new double[3][2];
        double squaredResidual = 0;
        List<Signal[]> channels = channels("rician").subList(0, 100);
        for (Signal[] h : channels) {
            PhaseRecovery recovery = PhaseRecovery.of(h);
            for (int i = 0; i < 2; i++) recovery.remove(i, h[i]);
            slot(h, snrDb, -imbalanceDb, 0, sums[0]);
            GainBalance balance = new GainBalance();
            double correctionDb = 0;
            for (int slot = 0; slot < 30; slot++)
                correctionDb =
                        balance.update(new Signal[] {slot(h, snrDb, correctionDb - imbalanceDb, 0, new double[2])});
            slot(h, snrDb, correctionDb - imbalanceDb, 0, sums[1]);
            slot(h, snrDb, -imbalanceDb, correctionDb, sums[2]);
            squaredResidual += Math.pow(correctionDb - imbalanceDb, 2) / channels.size();
        }
        double[] evmDb =
                Stream.of(sums).mapToDouble(sum -> Decibels.of(sum[0] / sum[1])).toArray();
        System.out.println("EVM at " + snrDb + " dB, " + imbalanceDb + " dB off: " + Arrays.toString(evmDb) + ", left "
                + Math.sqrt(squaredResidual));
        assertThat(evmDb).containsExactly(new double[] {before, analogue, digital}, within(0.4));
        assertThat(Math.sqrt(squaredResidual)).isLessThan(0.25);
    }

    /** One slot with the second antenna's gain changed before and after the noise. */
    private Signal slot(Signal[] h, double snrDb, double analogueDb, double digitalDb, double[] sums) {
        Signal x = qpsk();
        Signal s = new Signal(N);
        SflcCode.encode(h, x, s);
        Signal second = through(h[1], s, Math.pow(10, analogueDb / 20), snrDb);
        second.scale((float) Math.pow(10, digitalDb / 20));
        SflcCode.combine(through(h[0], s, 1, snrDb), second, s);
        addEvm(s, x, h, Math.pow(10, (analogueDb + digitalDb) / 20), sums);
        return s;
    }
}
