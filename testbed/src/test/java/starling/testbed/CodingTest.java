package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.CellFiles;
import starling.common.link.LinkQuality;
import starling.common.link.SoftSymbols;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.coding.Mcs;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.ldpc.MinSumDecoder;
import starling.common.phy.ldpc.SumProductDecoder;
import starling.common.platform.InputException;
import starling.testbed.air.NoisyLink;

class CodingTest {
    private static final String CODED = "coding.scheme=ldpc";

    /** Sum-product has not reached 1% at 1.2 dB, so a decoder that has at 1.5 dB is within 0.3 dB of it. */
    @Test
    void theVectorDecoderIsWithinThreeTenthsOfADecibelOfSumProduct() {
        Mcs half = new Mcs(Modulation.QPSK, CodeRate.HALF);
        int symbols = 8448 + 48;
        assertThat(new NoisyLink(half, symbols, new SumProductDecoder(), 10)
                        .blockErrorRate(1.2, 300, new SplittableRandom(1)))
                .isBetween(0.01, 0.2);
        assertThat(new NoisyLink(half, symbols, new MinSumDecoder(), 10)
                        .blockErrorRate(1.5, 2000, new SplittableRandom(1)))
                .isLessThan(0.01);
    }

    @Test
    void eachSchemesThresholdLiesOnItsWaterfallAndAboveShannonsLimit() {
        for (Mcs mcs : Mcs.CODED) {
            NoisyLink link = new NoisyLink(mcs, 2400, new MinSumDecoder(), 10);
            SplittableRandom random = new SplittableRandom(2);
            assertThat(link.blockErrorRate(mcs.requiredSinrDb() + 0.2, 100, random))
                    .as("%s", mcs)
                    .isLessThan(0.03);
            assertThat(link.blockErrorRate(mcs.requiredSinrDb() - 1, 20, random))
                    .as("%s", mcs)
                    .isGreaterThan(0.3);
            double limitDb =
                    Decibels.of(Math.pow(2, mcs.modulation().bits() * mcs.rate().value()) - 1);
            assertThat(mcs.requiredSinrDb() - limitDb).as("%s", mcs).isBetween(1.0, 6.5);
        }
    }

    @Test
    void llrsFollowEachSymbolsNoise() {
        NoisyLink link = new NoisyLink(new Mcs(Modulation.QAM16, CodeRate.HALF), 2400, new MinSumDecoder(), 10);
        SplittableRandom random = new SplittableRandom(3);
        for (boolean told : new boolean[] {true, false}) {
            LinkQuality quality = new LinkQuality();
            SoftSymbols symbols = link.transmit(0, 20, random);
            for (int k = 1; k < 2400; k += 3) {
                symbols.values.set(k, new Complex(3 * random.nextGaussian(), 3 * random.nextGaussian()));
                if (told) symbols.noise[k] = 18;
            }
            link.receive(0, symbols, quality);
            assertThat(quality.blockErrors()).isEqualTo(told ? 0 : 1);
        }
    }

    @Test
    void theCodeClearsTheInterferenceLimitedDownlinkOfTheRaproPreset() {
        JsonNode report = Fixtures.run(Fixtures.cell(CODED), 6);
        for (String direction : List.of("uplink", "downlink")) {
            assertThat(Fixtures.each(report, direction, "ber")).containsOnly(0.0);
            assertThat(Fixtures.each(report, direction, "block_errors")).containsOnly(0.0);
            assertThat(Fixtures.each(report, direction, "goodput_bps")).allMatch(rate -> rate > 1.5e6);
        }
        assertThat(Fixtures.each(report, "downlink", "evm_db")).anyMatch(evm -> evm > -11);
        assertThat(report.at("/stage_duty_cycle/worker-0/decode").asDouble()).isPositive();
    }

    @Test
    void adaptationSpeedsUpWithTheSnrAndKeepsBlockErrorsUnderOnePercentInFading() {
        List<JsonNode> reports = Stream.of(3, 18)
                .map(snrDb -> Fixtures.run(
                        Fixtures.cell(
                                CODED,
                                Fixtures.array(8, 2, 2),
                                Fixtures.band(512, 300),
                                "ues.*.uplink=qam256 ues.*.downlink=qam256 downlink.precoder=stlc-bd downlink.allocation=none",
                                "air.doppler-hz=10 air.snr-db=" + snrDb),
                        60))
                .toList();
        for (String direction : List.of("uplink", "downlink")) {
            for (JsonNode report : reports)
                assertThat(Fixtures.each(report, direction, "bler")).allMatch(rate -> rate <= 0.01);
            assertThat(Collections.min(Fixtures.each(reports.get(1), direction, "goodput_bps")))
                    .isGreaterThan(2 * Collections.max(Fixtures.each(reports.get(0), direction, "goodput_bps")));
        }
    }

    @Test
    void aFixedRateStaysFixedAndItsErrorsShow() {
        JsonNode report = Fixtures.run(
                Fixtures.cell(
                        CODED,
                        Fixtures.array(4, 2, 2),
                        Fixtures.band(256, 144),
                        "coding.rate=0.75 ues.0.uplink-rate=1/2 air.snr-db=0"),
                3);
        assertThat(report.findValuesAsText("code_rate")).containsExactly("1/2", "3/4", "3/4", "3/4");
        assertThat(Fixtures.each(report, "uplink", "bler")).containsOnly(1.0);
        assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber > 0.05);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "sflc|air.seed=1",
                "b210|cell.subcarriers=300",
                "rapro|downlink.waveform=fbmc downlink.precoder=zf cell.subcarriers=300"
            })
    void everyKindOfDownlinkCanBeCoded(String preset, String settings) {
        JsonNode report = Fixtures.run(CellFiles.load(preset, List.of((CODED + " " + settings).split(" "))), 8);
        assertThat(Fixtures.each(report, "downlink", "bler")).allMatch(rate -> rate < 0.1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "coding.rate=0.7 | is not auto or one of 1/5, 1/3",
                "coding.scheme=ldpc coding.rate=auto cell.slot=PUU---- | auto needs a slot with both U and D",
                "coding.scheme=ldpc cell.subcarriers=24 | too small for a block's header",
                "ues.0.payload.uplink-in=5000 | needs 'uplink-out' beside it",
                "ues.0.payload.uplink-in=70000 | is not host:port",
                "ues.*.payload.downlink-in=5000 ues.*.payload.downlink-out=5001 | is another UE's too",
                "ues.0.payload.ue-tun=a ues.0.payload.server-tun=b cell.slot=PUU---- | no downlink data symbol",
                "ues.0.payload.ue-tun=a/b ues.0.payload.server-tun=b | is not an interface name"
            })
    void badSettingsAreExplained(String settings, String message) {
        assertThatThrownBy(() -> Fixtures.cell(settings))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }
}
