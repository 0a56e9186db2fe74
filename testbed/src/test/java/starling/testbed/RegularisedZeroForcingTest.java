package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.backend.Stages;
import starling.server.compute.tile.LaneTile;

class RegularisedZeroForcingTest {
    private static double meanBerDb(String precoder, int snrDb) {
        Cell cell = Fixtures.cell(
                Fixtures.array(8, 7, 1),
                Fixtures.band(256, 144),
                "downlink.ues-per-slot=7 air.snr-db=" + snrDb,
                "downlink.precoder=" + precoder);
        return Decibels.of(Fixtures.each(Fixtures.run(cell, 1), "downlink", "ber").stream()
                .mapToDouble(ber -> ber + 1e-6)
                .average()
                .orElseThrow());
    }

    @Test
    void itBeatsBothOfItsLimitsInAFullNoisyCellAndIsCleanWithoutNoise() {
        assertThat(meanBerDb("rzf", 3)).isLessThan(Math.min(meanBerDb("zf", 3), meanBerDb("mrt", 3)));
        assertThat(meanBerDb("rzf", 45)).isCloseTo(-60, within(1e-6));
    }

    /** For two UEs, column 0 of H (H^H H + I)^-1 is h0 (1 + |h1|^2) - h1 (h1^H h0), up to a positive factor. */
    @Test
    void itsWeightsAreTheClosedForm() {
        double[][] h = {{1, 2}, {3, -1}, {0.5, 1}};
        LaneTile channel = LaneTile.byEntry(3, 2);
        LaneTile weights = LaneTile.byEntry(3, 2);
        for (int i = 0; i < 6; i++) channel.set(i / 2, i % 2, 0, (float) h[i / 2][i % 2], 0);
        boolean[] all = {true, true, true};

        new Stages(Fixtures.cell(Fixtures.array(3, 2, 1), "downlink.precoder=rzf"))
                .precoder()
                .weights(channel, new boolean[][] {all, all}, weights);

        double scale = weights.re(0, 0, 0) / (7 * h[0][0] + 0.5 * h[0][1]);
        assertThat(scale).isPositive();
        for (int row = 1; row < 3; row++)
            assertThat((double) weights.re(row, 0, 0))
                    .isCloseTo(scale * (7 * h[row][0] + 0.5 * h[row][1]), within(1e-4 * scale));
    }
}
