package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.BitSet;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.PilotSequence;
import starling.server.channel.calibration.Calibrator;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.ServingAntennas;
import starling.server.ingest.Slot;

/** The downlink of four radios whose receive gains differ, or that do not all hear each other. */
class CalibratedDownlinkTest {
    private static final String ARRAY = Fixtures.band(256, 144)
            + " cell.sync=air downlink.precoder=zf radios=[{}, {}, {}, {}] ues=[{antennas: 1}, {antennas: 1}]";
    private static final String CELL_FREE = "downlink.allocation=threshold air.area-m=300";
    private static final float[] EQUAL = {1, 1, 1, 1};

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Sent(Signal[] samples, BitSet serving, ServingAntennas byUe) {}

    @ParameterizedTest
    @ValueSource(strings = {"downlink.allocation=ug", CELL_FREE, CELL_FREE + " downlink.waveform=fbmc"})
    void whatIsSentDoesNotDependOnTheReceiveGains(String settings) {
        Cell cell = Fixtures.cell(ARRAY, "air.snr-db=15", settings);
        Sent equal = send(cell, EQUAL, radio -> true);
        Sent unequal = send(cell, new float[] {1f / 32, 1, 1f / 8, 1f / 4}, radio -> true);
        assertThat(equal.serving().cardinality()).isGreaterThan(2);
        assertThat(Fixtures.differenceDb(unequal.samples(), equal.samples())).isLessThan(-50);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ug", "ag", "random"})
    void onlyCalibratedAntennasAreDealt(String allocation) {
        Sent sent = send(Fixtures.cell(ARRAY, "downlink.allocation=" + allocation), EQUAL, radio -> radio != 1);
        assertThat(sent.serving().stream()).containsExactly(0, 1, 4, 5, 6, 7);
        assertThat(sent.byUe().antennasOf(0)).hasSize(3);
        assertThat(sent.byUe().antennasOf(1)).hasSize(3);
    }

    @Test
    void aUeWhoseOwnRadioIsLeftOutGetsTheBestOfTheRest() {
        Cell cell = Fixtures.cell(
                ARRAY,
                "downlink.allocation=threshold downlink.threshold-db=30 downlink.ues-per-slot=1",
                "air.area-m=1000 air.shadowing-db=0 ues=[{antennas: 1, position: [50, 0]}]",
                "radios=[{position: [0, 0]}, {position: [500, 500]}, {position: [150, 0]}, {position: [0, 400]}]");
        assertThat(send(cell, EQUAL, radio -> true).serving().stream()).containsExactly(0, 1);
        assertThat(send(cell, EQUAL, radio -> radio != 0).serving().stream()).containsExactly(4, 5);
    }

    private static Sent send(Cell cell, float[] receiveGains, IntPredicate hearsTheRest) {
        Slot slot = Fixtures.slot(cell);
        Signal symbol = new Signal(cell.numerology().subcarriers());
        WireGrid scratch = WireGrid.scratch(cell.downlinkPrbs());
        for (int antenna = 0; antenna < cell.antennas(); antenna++) {
            for (int i = 0; i < cell.slot().uplinkSymbols(); i++) {
                // Rounded to steps of 32 first, so that no gain adds rounding of its own.
                slot.grid().read(antenna, i, 1f / 32, symbol, scratch);
                slot.grid().write(antenna, i, symbol, 1, scratch);
                slot.grid().read(antenna, i, 32, symbol, scratch);
                slot.grid().write(antenna, i, symbol, receiveGains[antenna / 2], scratch);
            }
        }
        Calibrator calibrator = new Calibrator(cell);
        for (int slotInFrame = 0; slotInFrame < 2; slotInFrame++)
            sound(cell, slotInFrame, receiveGains, hearsTheRest, calibrator);
        // The first call tells the calibrator whether it or the background thread fits.
        calibrator.calibrationFor(slot);
        calibrator.refresh();
        DownlinkPipeline downlink =
                new Stages(cell).soloDownlink(Fixtures.decode(cell, slot).uplink(), new StageClock());
        WireGrid grid = downlink.process(2, calibrator.calibrationFor(slot));
        int symbols = cell.slot().downlinkSymbols();
        Sent sent = new Sent(
                Signal.array(cell.antennas() * symbols, symbol.length()),
                new BitSet(),
                new ServingAntennas(cell.ues().size(), cell.antennas()));
        for (int i = 0; i < sent.samples().length; i++)
            grid.read(i / symbols, i % symbols, 1, sent.samples()[i], scratch);
        downlink.markServing(sent.serving());
        downlink.noteAllocation(sent.byUe());
        return sent;
    }

    /** Plays a slot's calibration turns, through a flat channel, to the calibrator. */
    private static void sound(
            Cell cell, int slot, float[] receiveGains, IntPredicate hearsTheRest, Calibrator calibrator) {
        int blocks = cell.numerology().prbs();
        int[] positions = CalibrationPlan.positions(slot);
        Signal pilot = PilotSequence.of(cell.id(), cell.numerology().subcarriers());
        for (int k = 0; k < pilot.length(); k++) {
            if (k % 12 >= 2) pilot.set(k, Complex.ZERO);
        }
        WireGrid heard = new WireGrid(
                cell.antennas(), positions.length, blocks, cell.fronthaul().iq());
        for (int antenna = 0; antenna < cell.antennas(); antenna++) {
            for (int i = 0; i < positions.length; i++) {
                int sender =
                        cell.calibrationPlan().soundingAt(slot, positions[i]).radio();
                if (hearsTheRest.test(sender) && hearsTheRest.test(antenna / 2))
                    heard.write(antenna, i, pilot, 20_000 * receiveGains[antenna / 2], WireGrid.scratch(blocks));
            }
        }
        UPlaneMessage message = new UPlaneMessage(Frames.STARLING, heard.format(), blocks);
        Packetiser.soundings(cell.slot(), slot, blocks, heard.format(), 1500)
                .send(heard, 0, 0, cell.antennas(), slot, new Packetiser.Outlet() {
                    @Override
                    public ByteBuf allocate(int bytes) {
                        return Unpooled.buffer(bytes);
                    }

                    @Override
                    public void send(ByteBuf batch, int messageBytes) {
                        while (batch.isReadable()) {
                            assertThat(message.parse(batch.readSlice(messageBytes)))
                                    .isNull();
                            calibrator.add(message);
                        }
                    }
                });
    }
}
