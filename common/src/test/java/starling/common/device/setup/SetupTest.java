package starling.common.device.setup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.Reading;
import starling.common.device.Transceiver;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;

class SetupTest {
    private static final Cell CELL = CellFiles.load("b210", List.of());

    @Test
    void theGainPutsTheNoiseJustAboveTheConverters() {
        GainControl control = new GainControl(1e-4, 60, 76);

        assertThat(control.gainDb()).isEqualTo(42);
        assertThat(control.noiseDbfs(42)).isCloseTo(-58, within(0.2));
    }

    @Test
    void aQuietReceiverIsRaisedOnlyAfterACalm() {
        GainControl control = new GainControl(1e-7, 60, 76);

        assertThat(control.observe(-40, 1.9)).isFalse();
        assertThat(control.observe(-40, 2)).isTrue();
        assertThat(control.gainDb()).isEqualTo(74);
    }

    @Test
    void aSenderThatComesAndGoesMovesTheGainEverMoreRarely() {
        GainControl control = new GainControl(1e-4, 60, 76);
        List<Integer> changes = new ArrayList<>();
        for (int second = 0; second < 3600; second++) {
            double inputDb = second % 30 == 0 ? -38 : -80;
            if (control.observe(Math.min(0, inputDb + control.gainDb()), second)) changes.add(second);
        }

        assertThat(changes).hasSizeBetween(3, 9).allMatch(second -> second < 150);
    }

    @Test
    void aBoardThatDoesNotHearItselfKeepsTheGuessAndSendsNoCorrection() {
        DeafBoard board = new DeafBoard();
        Device device = SelfSetup.around(board, CELL, Station.radio(0));

        assertThat(device.start()).isTrue();
        device.transmit(1_000_000, Signal.array(2, 100));

        assertThat(device.readings()).doesNotContainKeys(Reading.DELAY_NS, Reading.TX_LEAKAGE_DBFS);
        assertThat(board.lastTime).isEqualTo(1_000_000 - 92);
        assertThat(board.lastEnergy).isZero();
        assertThat(board.muted).isFalse();
    }

    @Test
    void aBoardThatWasOpenedAgainIsSurveyedAgain() {
        DeafBoard board = new DeafBoard();
        Device device = SelfSetup.around(board, CELL, Station.radio(0));
        device.start();
        long time = device.now();
        assertThat(device.receive(time, Signal.array(2, 100))).isEqualTo(Device.Reception.WHOLE);

        board.openings++;

        assertThat(device.receive(time + 100, Signal.array(2, 100))).isEqualTo(Device.Reception.GAP);
        assertThat(board.lastTime).isGreaterThan(time);
        assertThat(device.now()).isGreaterThan(board.lastTime);
    }

    @Test
    void aSurveyThatKeepsLosingItsSamplesSaysSo() {
        DeafBoard board = new DeafBoard();
        Device device = SelfSetup.around(board, CELL, Station.radio(0));
        List<Boolean> troubled = new ArrayList<>();
        board.loses =
                () -> troubled.size() < 20 && troubled.add(device.trouble().isPresent());

        assertThat(device.start()).isTrue();

        assertThat(troubled).startsWith(false, false).endsWith(true);
        assertThat(device.trouble()).isEmpty();
    }

    private static final class DeafBoard implements Transceiver {
        private final Random random = new Random(1);
        long lastTime;
        double lastEnergy;
        boolean muted;
        int openings = 1;
        BooleanSupplier loses = () -> false;

        @Override
        public boolean isLockStep() {
            return true;
        }

        @Override
        public long now() {
            return 0;
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            for (Signal signal : samples) {
                for (int n = 0; n < signal.length(); n++)
                    signal.set(n, new Complex(0.01 + 1e-3 * random.nextGaussian(), 1e-3 * random.nextGaussian()));
            }
            return loses.getAsBoolean() ? Reception.GAP : Reception.WHOLE;
        }

        @Override
        public void transmit(long time, Signal[] samples) {
            lastTime = time;
            lastEnergy = samples[0].energy();
        }

        @Override
        public void setReceiveGain(double decibels) {}

        @Override
        public void mute(boolean mute) {
            muted = mute;
        }

        @Override
        public void setBurstTail(int samples) {}

        @Override
        public int openings() {
            return openings;
        }

        @Override
        public void close() {}
    }

    @Test
    void oneStrayPeakKeepsTheGainAndASecondLowersIt() {
        ReceiveLevel level = new ReceiveLevel("r0", new DeafBoard(), true, 60, 1e-7, new HashMap<>(), new AtomicLong());
        Signal[] samples = Signal.array(2, 100);

        level.take(samples, 1, 0.1);
        assertThat(level.gainDb()).isEqualTo(60);
        level.take(samples, 1, 0.11);
        assertThat(level.gainDb()).isEqualTo(48);
    }
}
