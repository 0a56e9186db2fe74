package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;

/** Every step to a working link, crossed with the fading and the interference that data survives. */
@Timeout(240)
class LinksHoldTest {
    static final String BOARDS = " air.impairments=b210 downlink.lead-slots=12";
    static final String WIDEBAND = " air.interferers=[{power-db: 15}]";

    static String tone(int offsetHz) {
        return " air.interferers=[{power-db: 15, width-hz: 0, offset-hz: " + offsetHz + "}]";
    }

    /** A scheduled cell of two-antenna radios and single-antenna UEs. */
    static Cell cell(int antennas, int ues, String settings) {
        return ScheduledCells.cell(
                antennas,
                ues,
                "radios=[" + String.join(", ", Collections.nCopies(antennas / 2, "{}")) + "] ues.*.uplink=qam64 "
                        + settings);
    }

    /** The least share of its goodput that any UE keeps. */
    static double worstShare(JsonNode report, JsonNode clean, String direction) {
        List<Double> kept = Fixtures.each(report, direction, "goodput_bps");
        List<Double> whole = Fixtures.each(clean, direction, "goodput_bps");
        double worst = Double.POSITIVE_INFINITY;
        for (int ue = 0; ue < kept.size(); ue++) worst = Math.min(worst, kept.get(ue) / whole.get(ue));
        return worst;
    }

    /** One of this cell's UEs is in a null of the beacon that all antennas send alike. */
    @Test
    void everyUeLocksOnceAndGetsAnEqualRate() {
        JsonNode report = Fixtures.run(cell(8, 4, BOARDS), 24);
        report.path("ues").forEach(ue -> assertThat(ue.path("locks").asInt()).isOne());
        for (String direction : ScheduledCells.DIRECTIONS) {
            List<Double> rates = Fixtures.each(report, direction, "goodput_bps");
            assertThat(Collections.min(rates)).isGreaterThan(0.85 * Collections.max(rates));
        }
    }

    @Test
    void uesJoinThroughAnInterferer() {
        JsonNode clean = Fixtures.run(cell(16, 4, ""), 8);
        assertThat(worstShare(Fixtures.run(cell(16, 4, WIDEBAND), 8), clean, "uplink"))
                .isGreaterThan(0.7);
    }

    /** Beside a subcarrier with soundings and pilots, exactly on one, and among the empty combs. */
    @ParameterizedTest
    @ValueSource(ints = {200_000, 180_000, -460_000})
    void aToneSpoilsNeitherCalibrationNorPilots(int offsetHz) {
        JsonNode clean = Fixtures.run(cell(8, 3, BOARDS), 12);
        JsonNode report = Fixtures.run(cell(8, 3, BOARDS + tone(offsetHz)), 12);
        assertThat(report.at("/calibration/residual_db").asDouble()).isLessThan(-15);
        for (String direction : ScheduledCells.DIRECTIONS)
            assertThat(worstShare(report, clean, direction)).as(direction).isGreaterThan(0.7);
    }

    @Test
    void boardsCalibrateUnderAnInterfererThatCoversTheBand() {
        JsonNode report = Fixtures.run(cell(16, 4, BOARDS + WIDEBAND), 12);
        assertThat(report.at("/calibration/antennas").asInt()).isEqualTo(16);
        assertThat(Fixtures.each(report, "downlink", "goodput_bps")).allMatch(bps -> bps > 300e3);
    }

    /** The whole array hears the first UE at 0 dB. */
    @Test
    void aWeakUeIsServedNoWorseThanByFixedTurns() {
        String weak = "air.snr-db=2 downlink.lead-slots=12";
        JsonNode scheduled = Fixtures.run(cell(4, 2, weak), 60).at("/ues/0");
        JsonNode fixed =
                Fixtures.run(cell(4, 2, weak + " mac.scheduler=fixed"), 60).at("/ues/0");
        assertThat(scheduled.path("connected").asBoolean()).isTrue();
        for (String direction : ScheduledCells.DIRECTIONS)
            assertThat(scheduled.path(direction).path("goodput_bps").asDouble())
                    .as(direction)
                    .isGreaterThan(fixed.path(direction).path("goodput_bps").asDouble());
    }
}
