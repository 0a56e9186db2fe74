package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static starling.testbed.LinksHoldTest.BOARDS;
import static starling.testbed.LinksHoldTest.WIDEBAND;
import static starling.testbed.LinksHoldTest.cell;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@link LinksHoldTest} over many seeds. {@code -Dstarling.seeds=200} runs more than CI does. */
class LinksDrill {
    private static final int SEEDS = Integer.getInteger("starling.seeds", 20);

    static IntStream seeds() {
        return IntStream.rangeClosed(1, SEEDS);
    }

    static IntStream fewerSeeds() {
        return IntStream.rangeClosed(1, SEEDS / 10);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void everyUeLocksOnceAndConnects(int seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int antennas = 2 * random.nextInt(2, 11);
        String channel = List.of("rapro", "tdl-a", "tdl-c", "rician").get(random.nextInt(4));
        JsonNode report = Fixtures.run(
                cell(antennas, 4, BOARDS + " air.snr-db=20 air.seed=" + seed + " air.channel=" + channel), 16);
        for (JsonNode ue : report.path("ues")) {
            assertThat(ue.path("locks").asInt()).as("%s", ue).isOne();
            assertThat(ue.required("locked_at_frame").asInt()).as("%s", ue).isLessThan(10);
            assertThat(ue.path("connected").asBoolean()).as("%s", ue).isTrue();
        }
    }

    @ParameterizedTest
    @MethodSource("fewerSeeds")
    void theWorstUeKeepsMostOfItsRate(int seed) {
        // A third of the tones lie exactly on a subcarrier.
        String tone = LinksHoldTest.tone(5000 * new SplittableRandom(seed).nextInt(-200, 200));
        SoftAssertions.assertSoftly(softly -> {
            for (String chains : List.of("", BOARDS + " " + Fixtures.band(512, 300))) {
                String settings = "air.seed=" + seed + chains;
                JsonNode clean = Fixtures.run(cell(16, 4, settings), 14);
                for (String interferer : List.of(WIDEBAND, tone)) {
                    JsonNode report = Fixtures.run(cell(16, 4, settings + interferer), 14);
                    for (String direction : interferer.equals(tone) ? ScheduledCells.DIRECTIONS : List.of("uplink")) {
                        double share = LinksHoldTest.worstShare(report, clean, direction);
                        System.out.printf("%s%s %s: %.2f%n", settings, interferer, direction, share);
                        softly.assertThat(share)
                                .as(settings + interferer + " " + direction)
                                .isGreaterThan(0.7);
                    }
                }
            }
        });
    }
}
