package starling.ue;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.ue.Synchroniser.State.LOCKED;
import static starling.ue.Synchroniser.State.SEARCHING;
import static starling.ue.Synchroniser.State.UNLOCKED;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.device.Device;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.DcOffset;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.Pss;

/** A UE's lock on beacons that are made here, without a cell. */
class SynchroniserTest {
    private static final Cell CELL =
            CellFiles.load("b210", List.of("cell.fft-size=256", "cell.subcarriers=144", "ues=[{antennas: 1}]"));
    private static final Numerology NUMEROLOGY = CELL.numerology();
    private static final int FRAME = 20 * NUMEROLOGY.slotSamples();

    private final Air air = new Air();
    private final CellClock clock = new CellClock(NUMEROLOGY, CELL.rf().carrierHz());
    private final Synchroniser synchroniser = new Synchroniser(CELL, CELL.ues().get(0), clock);
    private final SlotWindow window = new SlotWindow(NUMEROLOGY, 1, 0, 3, false);
    private long slot;

    /** The beacon through a path and an echo, whose gains may differ from frame to frame. */
    private static final class Air implements Device {
        final Signal beacon = new Signal(FRAME);
        final Random random = new Random(1);
        double[] gains = {1};
        double[] echoes = {0};
        double offsetHz = 300;
        double snrDb = 25;
        double toneAmplitude;
        int late = 1000;

        Air() {
            for (int i = 0; i < 2; i++) new Ofdm(NUMEROLOGY).modulate(Pss.symbol(CELL.id() + i, 144), 2 * i, beacon, 0);
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            double deviation = Math.sqrt(Ofdm.unitNoiseVariance(NUMEROLOGY) / Decibels.toPower(snrDb) / 2);
            for (int n = 0; n < samples[0].length(); n++) {
                long at = time + n - late;
                long frame = Math.floorDiv(at + FRAME / 2, FRAME);
                double radiansPerHz = 2 * Math.PI * (time + n) / NUMEROLOGY.sampleRateHz();
                Complex paths = beacon.at(Math.floorMod(at, FRAME))
                        .times(gains[Math.floorMod(frame, gains.length)])
                        .plus(beacon.at(Math.floorMod(at - 1, FRAME))
                                .times(echoes[Math.floorMod(frame, echoes.length)]));
                samples[0].set(
                        n,
                        paths.times(Complex.polar(1, offsetHz * radiansPerHz))
                                .plus(Complex.polar(toneAmplitude, 311e3 * radiansPerHz))
                                .plus(new Complex(random.nextGaussian(), random.nextGaussian()).times(deviation)));
            }
            return Reception.WHOLE;
        }

        @Override
        public boolean isLockStep() {
            return true;
        }

        @Override
        public long now() {
            return 0;
        }

        @Override
        public void transmit(long time, Signal[] samples) {}

        @Override
        public void close() {}
    }

    private void lock() {
        for (int tries = 0; tries < 4 && synchroniser.state() == SEARCHING; tries++)
            synchroniser.search(air, (long) tries * synchroniser.searchSamples(), 0);
        assertThat(follow(8)).last().isEqualTo(LOCKED);
    }

    private List<Synchroniser.State> follow(int frames) {
        List<Synchroniser.State> states = new ArrayList<>();
        for (int frame = 0; frame < frames; frame++) {
            slot += 20;
            window.receive(air, clock, new DcOffset(1), slot);
            synchroniser.track(slot, window);
            states.add(synchroniser.state());
        }
        return states;
    }

    @ParameterizedTest
    @ValueSource(doubles = {-6900, -1875, 0, 3500, 5600})
    void itFindsTheCarrier(double offsetHz) {
        air.offsetHz = offsetHz;
        lock();
        assertThat(clock.offsetHz()).isCloseTo(offsetHz, within(20.0));
    }

    @Test
    void beamsInAFadeNeitherMoveNorUnlockIt() {
        air.gains = new double[] {0, 0.05, 1, 0.03};
        lock();
        for (int frame = 0; frame < 60; frame++) {
            assertThat(follow(1)).containsOnly(LOCKED);
            assertThat(clock.offsetHz()).isCloseTo(air.offsetHz, within(25.0));
        }
    }

    @Test
    void echoesThatCancelOverTheBandDoNotUnlockIt() {
        air.echoes = new double[] {-1};
        lock();
        assertThat(follow(60)).containsOnly(LOCKED);
    }

    @Test
    void itsTimingStandsStillThoughEachBeamHasAnotherDelay() {
        air.offsetHz = 0;
        air.gains = new double[] {1, 0.1, 1, 0.1};
        air.echoes = new double[] {0, 1, 0.5, 1};
        lock();
        follow(20);
        double start = clock.timeOf(slot) % FRAME + clock.fractionOf(slot);
        for (int frame = 0; frame < 8; frame++) {
            follow(1);
            assertThat(clock.timeOf(slot) % FRAME + clock.fractionOf(slot)).isCloseTo(start, within(0.05));
        }
    }

    @Test
    void itHoldsAWeakBeacon() {
        air.snrDb = 0;
        lock();
        assertThat(follow(200)).containsOnly(LOCKED);
        assertThat(clock.offsetHz()).isCloseTo(air.offsetHz, within(60.0));
    }

    @Test
    void aToneDoesNotPullIt() {
        air.toneAmplitude = Math.sqrt(Decibels.toPower(22) / 144) * Ofdm.UNIT_RMS;
        lock();
        assertThat(follow(40)).containsOnly(LOCKED);
        assertThat(clock.offsetHz()).isCloseTo(air.offsetHz, within(60.0));
    }

    @Test
    void itDoesNotBelieveOneWildReading() {
        lock();
        air.offsetHz += 2000;
        assertThat(follow(1)).containsOnly(LOCKED);
        air.offsetHz -= 2000;
        assertThat(clock.offsetHz()).isCloseTo(air.offsetHz, within(20.0));
        assertThat(follow(8)).containsOnly(LOCKED);
    }

    @Test
    void itFollowsARealStepInFrequency() {
        lock();
        air.offsetHz += 900;
        assertThat(follow(6)).contains(UNLOCKED).last().isEqualTo(LOCKED);
        assertThat(clock.offsetHz()).isCloseTo(air.offsetHz, within(20.0));
    }

    @Test
    void itFollowsARealStepInTime() {
        air.offsetHz = 0;
        lock();
        air.late += 12;
        assertThat(follow(8)).contains(UNLOCKED).last().isEqualTo(LOCKED);
        assertThat(clock.timeOf(slot) % FRAME).isEqualTo(air.late);
    }

    @Test
    void itSearchesAgainWhenTheBeaconIsGone() {
        lock();
        air.gains = new double[] {0};
        assertThat(follow(Pss.BEAMS)).last().isEqualTo(SEARCHING);
    }
}
