package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;
import starling.server.uplink.TwoWayReceiver;

/** Expectation propagation against MMSE on the same samples, with as many UEs as antennas. */
class EpDetectorTest {
    private static final String FULL = Fixtures.array(12, 12, 1) + " ues.*.uplink=qam16 cell.slot=PUU----";

    /** {@code receiver} holds settings that only the server has. */
    private static double bitErrorRate(String settings, String receiver, int channels) {
        Cell cell = Fixtures.cell(FULL, settings, receiver);
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        LinkQuality quality = new LinkQuality();
        for (int seed = 1; seed <= channels; seed++) {
            Slot slot = Fixtures.slot(Fixtures.cell(FULL, settings, "air.seed=" + seed));
            uplink.process(slot, Stages.tuner(cell).tune(slot));
            for (int ue = 0; ue < cell.ues().size(); ue++) uplink.measure(ue, quality);
        }
        return (double) quality.bitErrors() / quality.bits();
    }

    @Test
    void makesATenthOfTheBitErrors() {
        assertThat(bitErrorRate("air.snr-db=18", "uplink.detector=ep", 4))
                .isLessThan(bitErrorRate("air.snr-db=18", "uplink.detector=mmse", 4) / 10);
    }

    /** UEs send QPSK where the server, which adapts, last saw or expects 64-QAM. */
    @Test
    void takesEachModulationFromTheSlotsOwnWord() {
        String sent = Fixtures.band(512, 300) + " coding.scheme=ldpc coding.rate=3/4 ues.*.uplink=qpsk air.snr-db=7";
        String adaptive = "cell.slot=PUU-DD- coding.rate=auto ues.*.uplink=qam64 uplink.detector=";
        Slot slot = Fixtures.slot(Fixtures.cell(FULL, sent, "cell.slot=PUU-DD-"));
        SlotDecoder told = Fixtures.decode(Fixtures.cell(FULL, sent, "cell.slot=PUU-DD- uplink.detector=ep"), slot);
        SlotDecoder reading = Fixtures.decode(Fixtures.cell(FULL, sent, adaptive + "ep"), slot);
        SlotDecoder linear = Fixtures.decode(Fixtures.cell(FULL, sent, adaptive + "mmse"), slot);
        assertThat(Fixtures.differenceDb(reading.symbols(), told.symbols())).isLessThan(-100);
        assertThat(Fixtures.differenceDb(linear.symbols(), told.symbols())).isGreaterThan(-20);
    }

    @Test
    void gainsThreeDecibelsWithLdpc() {
        assertThat(bitErrorRate("coding.scheme=ldpc air.snr-db=15", "uplink.detector=ep", 3))
                .isLessThan(bitErrorRate("coding.scheme=ldpc air.snr-db=18", "uplink.detector=mmse", 3));
    }
}
