package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;

class NrReferenceEstimatorTest {
    private static final String SMALL = "cell.subcarriers=120 radios=[{antennas: 8}] air.snr-db=20";

    private static Signal[] estimate(Cell cell, Slot slot, Tuning tuning) {
        SlotDecoder decoder = new SlotDecoder(cell);
        decoder.decode(slot, tuning);
        return decoder.channel();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "nr.dmrs-symbols=[2] nr.cdm-groups=1 cell.subcarriers=240 fronthaul.iq=bfp9",
                "ues=[{dmrs-ports: [0, 1]}, {delay-samples: 5}]",
                "nr.dmrs-type=2 nr.cdm-groups=3 ues=[{dmrs-ports: [0, 1]}, {dmrs-ports: [5]}]",
                "nr.dmrs-symbols=[2,3] ues=[{dmrs-ports: [0]}, {dmrs-ports: [4, 5]}]",
                NrCells.TWELVE_PORTS
                        + " ues=[{dmrs-ports: [1], frequency-offset-hz: 300}, {dmrs-ports: [7], frequency-offset-hz: -200}]",
                "ues=[{}, {first-prb: 3, prbs: 5}, {symbols: 7}, {first-symbol: 7, dmrs-ports: [2]}]",
                "nr.dmrs-symbols=[2,7,11] air.doppler-hz=500 ues=[{frequency-offset-hz: 250}, {}]"
            })
    void theVectorEstimateAgreesWithTheEquation(String settings) {
        Cell cell = NrCells.cell(SMALL, settings);
        Slot slot = NrCells.slots(cell, 7, 1).get(0);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        Signal[] vector = estimate(cell, slot, tuning);
        Signal[] reference = estimate(NrCells.cell(SMALL, settings, "server.backend=reference"), slot, tuning);
        for (int port = 0; port < cell.ports(); port++) {
            Signal[] own = new Signal[cell.antennas()], its = new Signal[cell.antennas()];
            for (int antenna = 0; antenna < own.length; antenna++) {
                own[antenna] = vector[antenna * cell.ports() + port];
                its[antenna] = reference[antenna * cell.ports() + port];
            }
            // The vector estimator rounds the statistics. No difference at all would mean that one estimator ran twice.
            assertThat(Fixtures.differenceDb(own, its) + tuning.statistics().meanSnrDb(port))
                    .as("port %d, against the noise", port)
                    .isBetween(-80.0, -25.0);
        }
    }
}
