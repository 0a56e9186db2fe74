package starling.common.phy.coding;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.ControlPlan;
import starling.common.phy.frame.Numerology;

class ControlTest {
    private final SplittableRandom random = new SplittableRandom(1);

    private double messageErrorRate(int bits, int symbols, double snrDb) {
        ControlCode sender = new ControlCode(bits);
        ControlCode receiver = new ControlCode(bits);
        float[] coded = new float[2 * symbols];
        int errors = 0;
        for (int trial = 0; trial < 2000; trial++) {
            for (int i = 0; i < bits; i++) sender.message.bits[i] = (byte) random.nextInt(2);
            sender.encode(coded, coded.length);
            for (int i = 0; i < coded.length; i++)
                coded[i] += (float) (random.nextGaussian() * Math.sqrt(Decibels.toPower(-snrDb)));
            if (receiver.decode(coded, coded.length))
                assertThat(receiver.message.bits).startsWith(Arrays.copyOf(sender.message.bits, bits));
            else errors++;
        }
        return errors / 2000.0;
    }

    @ParameterizedTest
    @CsvSource({"15,48", "15,192", "43,48", "43,96", "43,192"})
    void aMessageNeedsAboutTheSinrThatLinkAdaptationTakesItTo(int bits, int symbols) {
        double requiredDb = ControlCode.requiredSinrDb(bits, symbols);
        assertThat(messageErrorRate(bits, symbols, requiredDb + 0.5)).isLessThan(0.02);
        assertThat(messageErrorRate(bits, symbols, requiredDb - 3)).isGreaterThan(0.1);
    }

    @Test
    void silenceIsNoMessage() {
        assertThat(new ControlCode(15).decode(new float[96], 96)).isFalse();
    }

    @Test
    void aBroadcastCrossesAChannelThatTurnsEveryPrb() {
        ControlPlan plan = new ControlPlan(7, new Numerology(256, 144), 24, 24, 0, 1);
        Broadcast sent = new Broadcast(plan);
        sent.commanded = 23;
        sent.earlierSteps = -256;
        sent.louderDb = -60;
        sent.acks = 0xA5A5A5;
        sent.senders = ((1 << sent.room()) - 1) << 3;
        Arrays.setAll(sent.choices, ue -> Broadcast.has(sent.senders, ue) ? ue : 0);
        Signal symbol = new Signal(144);
        sent.write(symbol);
        for (int k = 0; k < 144; k++) {
            int prb = k / 12;
            symbol.set(k, symbol.at(k).times(Complex.polar(1 + prb % 3, 2 * prb + 0.1 * k)));
        }
        Broadcast heard = new Broadcast(plan);
        assertThat(heard.read(new Signal[] {symbol})).isTrue();
        assertThat(heard)
                .usingRecursiveComparison()
                .comparingOnlyFields("commanded", "earlierSteps", "louderDb", "acks", "senders", "choices", "ranging")
                .isEqualTo(sent);
        symbol.set(40, symbol.at(40).plus(new Complex(-25, 20)));
        assertThat(heard.read(new Signal[] {symbol})).as("under a tone").isTrue();
        assertThat(new Broadcast(new ControlPlan(8, plan.numerology(), 24, 24, 0, 1)).read(new Signal[] {symbol}))
                .as("another cell's")
                .isFalse();
    }
}
