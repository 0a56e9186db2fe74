package starling.server.mac;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;

/** The meter and the MAC's first steps with a UE, on slots of noise that may hold UE 1's ranging sequence. */
class RangingTest {
    private static final double SILENT = Double.NEGATIVE_INFINITY;

    private final Cell cell = MacCells.cell(2);
    private final Stages stages = new Stages(cell);
    private final TwoWayReceiver uplink = stages.soloUplink(new StageClock());
    private final Mac mac = stages.mac(new Links(cell));
    private final SlotScheduling scheduling = new SlotScheduling(mac, uplink, new StageClock());
    private final Broadcast broadcast = new Broadcast(cell.controlPlan());
    private final Random random = new Random(1);

    private Slot slot(int number, double delaySamples, double snrDb) {
        Slot slot = new Slot(cell);
        slot.renumber(number);
        Signal sequence = cell.controlPlan().rangingSequence(1);
        Signal row = new Signal(sequence.length());
        WireGrid scratch = WireGrid.scratch(cell.numerology().prbs());
        for (int antenna = 0; antenna < cell.antennas(); antenna++) {
            for (int symbol = 0; symbol < cell.slot().uplinkSymbols(); symbol++) {
                double amplitude = symbol == cell.slot().pilotSymbols() ? Math.sqrt(2 * Decibels.toPower(snrDb)) : 0;
                for (int k = 0; k < row.length(); k++) {
                    double angle = antenna
                            - 2 * Math.PI * k * delaySamples / cell.numerology().fftSize();
                    Complex noise = new Complex(random.nextGaussian(), random.nextGaussian());
                    row.set(
                            k,
                            sequence.at(k)
                                    .times(Complex.polar(amplitude, angle))
                                    .plus(noise));
                }
                slot.grid().write(antenna, symbol, row, 50, scratch);
            }
        }
        return slot;
    }

    private void receive(Slot slot) {
        scheduling.begin(slot);
        uplink.process(slot, Stages.tuner(cell).tune(slot));
        scheduling.learn();
    }

    private void readBroadcastOf(int slot) {
        assertThat(broadcast.read(new Signal[] {scheduling.plan(slot).broadcast}))
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({"0, 20", "37.4, 10", "-20, 0", "120, -5"})
    void theMeterFindsItsUeAndNoOther(double delaySamples, double snrDb) {
        receive(slot(2, delaySamples, snrDb));
        RangingMeter meter = new RangingMeter(mac.plan);
        meter.load(uplink.pilots(), uplink.interference());

        assertThat(meter.find(0)).isFalse();
        assertThat(meter.find(1)).isTrue();
        assertThat(meter.delaySamples()).isCloseTo(delaySamples, within(0.5));
        assertThat(meter.snrDb()).isCloseTo(snrDb, within(2.0));
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "1, -1"})
    void aUeIsCommandedOnlyIfItRangesInTheSlotThatItWasInvitedTo(int slotsLate, int commanded) {
        receive(slot(2, 0, SILENT));
        readBroadcastOf(2);
        assertThat(broadcast.ranging).isTrue();
        assertThat(broadcast.senders).isEqualTo(0b11);

        int number = 2 + cell.controlPlan().grantDelay() + slotsLate;
        Slot answer = slot(number, 30 * cell.controlPlan().stepSamples(), 10);
        receive(answer);
        readBroadcastOf(number);

        assertThat(answer.plan().senders()).as("UEs with data").isZero();
        assertThat(broadcast.commanded).isEqualTo(commanded);
        if (commanded == Broadcast.NOBODY) return;
        assertThat(broadcast.earlierSteps).isCloseTo(30, within(1));
        assertThat(broadcast.louderDb).isCloseTo(18, within(2));
    }

    @Test
    void noiseConnectsNobodyAndGetsNoGrant() {
        for (int number = 2; number < 20; number++) {
            receive(slot(number, 0, SILENT));
            readBroadcastOf(number);
            assertThat(broadcast.commanded).isEqualTo(Broadcast.NOBODY);
            assertThat(broadcast.ranging || broadcast.senders == 0).isTrue();
        }
    }
}
