package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import starling.testbed.sweep.HarqThroughput;
import starling.testbed.sweep.Requirement;
import starling.testbed.sweep.SweepContext;

/** The requirements of TS 38.104, each 1 dB under its limit. */
class NrConformanceDrill {
    @Test
    void everyTypeARequirementIsMetWithADecibelToSpare() {
        SweepContext context = NrCells.sweepContext();
        List<Requirement> rows = Requirement.all().stream()
                .filter(row -> row.mapping().equals("A"))
                .toList();
        List<Double> shares = context.parallel(
                rows.size(),
                i -> HarqThroughput.of(
                        context,
                        rows.get(i),
                        rows.get(i).dopplerHz() > 10 ? 16 : 48,
                        rows.get(i).limitDb() - 1)[0]);

        assertThat(rows).hasSize(33);
        for (int i = 0; i < rows.size(); i++)
            assertThat(shares.get(i)).as("%s", rows.get(i)).isGreaterThanOrEqualTo(0.7);
    }

    /** At 5 dB under this limit the channel's capacity is mostly below the rate, so a block takes two tries. */
    @Test
    void theMeasureCanFail() {
        Requirement row = Requirement.all().stream()
                .filter(each -> each.prbs() == 106 && each.mcs() == 20 && each.antennas() == 8)
                .findFirst()
                .orElseThrow();
        assertThat(HarqThroughput.of(NrCells.sweepContext(), row, 16, row.limitDb() - 5)[0])
                .isBetween(0.3, 0.55);
    }
}
