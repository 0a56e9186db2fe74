package starling.server.mac;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.dsp.Decibels;

class LinkAdaptationTest {
    private static final LinkFormat FORMAT = MacCells.cell(1).uplinkFormat(0);
    private static final float FORESEEN = (float) Decibels.toPower(20);

    private final LinkAdaptation adaptation = new LinkAdaptation(FORMAT);

    private double neededDb() {
        return FORMAT.thresholdDb(FORMAT.choices().get(adaptation.choice(FORESEEN)));
    }

    @Test
    void itIsMostRobustUntilItHasMeasuredAndOnceItHasForgotten() {
        assertThat(adaptation.choice(FORESEEN)).isZero();
        adaptation.measured(FORESEEN, 20);
        assertThat(adaptation.choice(FORESEEN)).isPositive();
        adaptation.forget();
        assertThat(adaptation.choice(FORESEEN)).isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {9, 14, 19})
    void theMcsFollowsWhatIsMeasuredAndNotWhatWasForeseen(double sinrDb) {
        adaptation.measured(FORESEEN, sinrDb);
        assertThat(neededDb()).isBetween(sinrDb - 5, sinrDb - 2);
    }

    @Test
    void oneFirstTryInTenFailsOnAnUnsteadyLink() {
        Random random = new Random(1);
        int failures = 0;
        for (int slot = 0; slot < 5000; slot++) {
            double sinrDb = 16 + 4 * random.nextGaussian();
            int failed = sinrDb < neededDb() ? 1 : 0;
            adaptation.measured(FORESEEN, sinrDb);
            adaptation.tried(1 - failed, failed);
            failures += failed;
        }
        assertThat(failures).isBetween(450, 550);
    }

    @Test
    void aFewUnheardSlotsChangeNothingButManyMakeItRetreat() {
        adaptation.measured(FORESEEN, 20);
        double before = neededDb();
        for (int slot = 0; slot < 3; slot++) adaptation.unheard();
        assertThat(neededDb()).isEqualTo(before);
        for (int slot = 0; slot < 30; slot++) adaptation.unheard();
        assertThat(adaptation.choice(FORESEEN)).isZero();
        assertThat(adaptation.isEnough(FORESEEN)).isFalse();
    }
}
