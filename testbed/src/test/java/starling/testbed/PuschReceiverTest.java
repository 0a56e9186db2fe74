package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Decibels;
import starling.common.platform.InputException;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;

class PuschReceiverTest {
    private static final String TWELVE_UES =
            NrCells.TWELVE_PORTS + " " + NrCells.ues(12, "{}") + " radios=[{antennas: 64}]";
    private static final String PARTLY_SHARED = "ues=[{}, {first-prb: 5, prbs: 14}]";

    private static double field(JsonNode report, int ue, String name) {
        return report.get("ues").get(ue).get("uplink").required(name).asDouble();
    }

    /** Zero forcing on Rayleigh channels leaves R - S + 1 antennas' worth of SNR, and its mean error is that of R - S. */
    @ParameterizedTest
    @CsvSource({"tdla30, 0, 0.7", "tdlb100, 0, 1", "tdlb100, 100, 1.6", "tdlc300, 0, 3"})
    void twelveLayersComeNearAPerfectEstimate(String channel, int dopplerHz, double lossDb) {
        JsonNode report = NrCells.receive(TWELVE_UES, "air.channel=" + channel, "air.doppler-hz=" + dopplerHz);
        NrCells.assertErrorFree(report);
        double evmDb = Decibels.of(Fixtures.each(report, "uplink", "evm_db").stream()
                .mapToDouble(Decibels::toPower)
                .average()
                .orElseThrow());
        double perfectDb = -15 - Decibels.of(64 - 12);
        assertThat(evmDb).isBetween(perfectDb - 0.3, perfectDb + lossDb);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ues=[{mcs: 27, mcs-table: 2, dmrs-ports: [0, 1, 2, 3]}] air.snr-db=40 air.channel=tdlc300",
                "ues=[{mcs: 0, mcs-table: 3}] air.snr-db=-16",
                "ues=[{prbs: 1, mcs: 20, delay-samples: 20}] radios=[{antennas: 2}] nr.dmrs-symbols=[2] air.snr-db=30",
                "ues=[{prbs: 2, first-prb: 7}, {prbs: 3, first-prb: 9}, {prbs: 7}, {first-prb: 12}] radios=[{antennas: 2}] uplink.detector=zf air.snr-db=20",
                "ues=[{}, {prbs: 11, delay-samples: 15}, {first-prb: 11, prbs: 6, delay-samples: -5}, {symbols: 7}, {first-symbol: 7, dmrs-ports: [2, 3]}]",
                "ues=[{prbs: 12}, {first-prb: 12, symbols: 10, dmrs-symbols: [2, 9]}]",
                "ues=[{dmrs-ports: [0, 1], mcs: 24}] air.doppler-hz=800 air.snr-db=25 nr.dmrs-symbols=[2,5,8,11]",
                "nr.dmrs-symbols=[2,7,11] nr.cdm-groups=1 air.doppler-hz=400 fronthaul.iq=bfp9 cell.spacing-khz=15",
                "radios=[{antennas: 256}] ues=[{}, {}] air.snr-db=-8"
            })
    void decodesWithoutError(String settings) {
        NrCells.assertErrorFree(NrCells.receive(settings));
    }

    /** Any grants that the cell file takes, on an air with room to spare. */
    @Test
    void randomGrantsDecode() {
        Random random = new Random(1);
        for (int decoded = 0; decoded < Integer.getInteger("starling.randomGrants", 40); ) {
            String settings = randomCell(random);
            Cell cell;
            try {
                cell = NrCells.cell(settings);
            } catch (InputException refused) {
                continue;
            }
            JsonNode report = NrCells.receive(cell, NrCells.slots(cell, 4 * random.nextInt(1280), 4));
            assertThat(Fixtures.each(report, "uplink", "bler")).as(settings).containsOnly(0.0);
            assertThat(Fixtures.each(report, "uplink", "ber")).as(settings).containsOnly(0.0);
            decoded++;
        }
    }

    private static String randomCell(Random random) {
        int type = random.nextInt(1, 3), prbs = random.nextInt(1, 40);
        List<String> ues = new ArrayList<>();
        for (int ue = random.nextInt(4); ue >= 0; ue--) {
            int firstPrb = random.nextInt(prbs), firstSymbol = random.nextBoolean() ? 0 : random.nextInt(10);
            ues.add(
                    "{rnti: %d, mcs: %d, mcs-table: %d, first-prb: %d, prbs: %d, first-symbol: %d, symbols: %d, dmrs-ports: %s, redundancy-versions: %s, delay-samples: %d, frequency-offset-hz: %d}"
                            .formatted(
                                    random.nextInt(65536),
                                    random.nextInt(24),
                                    random.nextInt(1, 4),
                                    firstPrb,
                                    random.nextInt(1, prbs - firstPrb + 1),
                                    firstSymbol,
                                    random.nextBoolean() ? 14 - firstSymbol : random.nextInt(1, 15 - firstSymbol),
                                    random.ints(0, 4 * type + 4)
                                            .distinct()
                                            .limit(random.nextInt(1, 4))
                                            .boxed()
                                            .toList(),
                                    List.of("[0]", "[0, 2]", "[0, 2, 3, 1]").get(random.nextInt(3)),
                                    random.nextInt(-2, 9),
                                    random.nextInt(-50, 50)));
        }
        return "cell={standard: nr, fft-size: 512, spacing-khz: %d, subcarriers: %d} nr={dmrs-type: %d, cdm-groups: %d, dmrs-symbols: %s} ues=%s air.snr-db=30 uplink.detector=%s"
                .formatted(
                        15 * random.nextInt(1, 3),
                        PRB * prbs,
                        type,
                        random.nextInt(1, type + 2),
                        List.of("[2]", "[3, 11]", "[2, 7, 11]", "[2, 5, 8, 11]", "[2, 3]", "[2, 3, 10, 11]", "[0, 10]")
                                .get(random.nextInt(7)),
                        ues,
                        List.of("mmse", "zf", "ep").get(random.nextInt(3)));
    }

    /** What is left is the spill between subcarriers, (pi f / spacing)^2 / 3. */
    @Test
    void eachUesFrequencyOffsetIsMeasuredAndRemoved() {
        int[] hertz = {350, -200, 0, 0, 0, 0, -350};
        String offsets = IntStream.range(0, hertz.length)
                .mapToObj(ue -> "ues." + ue + ".frequency-offset-hz=" + hertz[ue])
                .collect(Collectors.joining(" "));
        JsonNode report = NrCells.receive(TWELVE_UES, "air.snr-db=25", offsets);
        for (int ue = 0; ue < hertz.length; ue++) {
            assertThat(field(report, ue, "residual_offset_hz")).isCloseTo(hertz[ue], within(5.0));
            double spill = Math.pow(Math.PI * hertz[ue] / 30e3, 2) / 3;
            assertThat(field(report, ue, "evm_db")).isLessThan(Decibels.of(spill + Decibels.toPower(-42)) + 1.5);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"[2]", "[2,3]"})
    void withOnePositionTheDataShowsTheOffset(String symbols) {
        JsonNode report = NrCells.receive(
                "ues=[{frequency-offset-hz: 300, mcs: 20}, {frequency-offset-hz: -400}, {mcs: 2, frequency-offset-hz: 100}]",
                "nr.dmrs-symbols=" + symbols);
        NrCells.assertErrorFree(report);
        assertThat(Fixtures.each(report, "uplink", "evm_db")).allMatch(evmDb -> evmDb < -22);
    }

    @Test
    void dopplerIsMeasured() {
        assertThat(NrCells.receive("radios=[{antennas: 64}] air.doppler-hz=200")
                        .at("/ues/0/doppler_hz")
                        .asDouble())
                .isCloseTo(200, within(25.0));
        assertThat(NrCells.receive("radios=[{antennas: 64}]")
                        .at("/ues/0")
                        .required("doppler_hz")
                        .asDouble())
                .isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"server.backend=reference", "server.backend=openblas", "uplink.detector=ep", "uplink.detector=zf"
            })
    void backendsAndDetectorsAgree(String setting) {
        if (setting.endsWith("openblas")) Fixtures.requireOpenBlas();
        JsonNode usual = NrCells.receive(PARTLY_SHARED), other = NrCells.receive(PARTLY_SHARED, setting);
        NrCells.assertErrorFree(other);
        for (int ue = 0; ue < 2; ue++)
            assertThat(field(other, ue, "evm_db")).isCloseTo(field(usual, ue, "evm_db"), within(0.2));
    }

    @Test
    void expectationPropagationDecodesAFullCellThatMmseCannot() {
        String full = TWELVE_UES + " radios=[{antennas: 12}] ues.*.mcs=24 air.snr-db=19";
        assertThat(Collections.max(Fixtures.each(NrCells.receive(full), "uplink", "bler")))
                .isEqualTo(1);
        NrCells.assertErrorFree(NrCells.receive(full, "uplink.detector=ep"));
    }

    /** The plug-in, written for Starling's own pilots, takes the channel as flat. */
    @Test
    void otherEstimatorsGetAPilotForEachPrb() {
        JsonNode flat = NrCells.receive(
                "ues=[{dmrs-ports: [0, 1]}] air.channel=tdl-a air.delay-spread-ns=0 uplink.estimator=band-mean");
        assertThat(field(flat, 0, "evm_db"))
                .isCloseTo(
                        field(
                                NrCells.receive("ues=[{dmrs-ports: [0, 1]}] air.channel=tdl-a air.delay-spread-ns=0"),
                                0,
                                "evm_db"),
                        within(0.2));
        assertThat(field(NrCells.receive("uplink.estimator=band-mean"), 0, "bler"))
                .isEqualTo(1);
        NrCells.assertErrorFree(NrCells.receive(PARTLY_SHARED, "uplink.estimator=3w air.doppler-hz=200"));
    }

    @Test
    void triesAreCombinedInAnyOrder() {
        String weak = "air.snr-db=-10 ues.0.redundancy-versions=";
        assertThat(field(NrCells.receive(weak + "[0]"), 0, "bler")).isEqualTo(1);
        Cell cell = NrCells.cell(weak + "[0,2,3,1]");
        List<Slot> slots = NrCells.slots(cell, 5116, 8);
        Stages stages = new Stages(cell);
        Settings settings = stages.settings(List.of(new StageClock()));
        Receiver receiver =
                stages.receivers(() -> settings, new ResidualPhases(1)).apply(Team.solo(0));
        Tuner tuner = Stages.tuner(cell);
        LinkQuality quality = new LinkQuality();
        for (int index : new int[] {3, 4, 1, 0, 7, 6, 2, 5}) {
            receiver.process(slots.get(index), tuner);
            receiver.measure(0, quality);
        }
        assertThat(quality.blocks()).isEqualTo(2);
        assertThat(quality.bits()).isEqualTo(2L * cell.grants().get(0).blockBits());
        assertThat(quality.blockErrors() + quality.bitErrors()).isZero();
    }

    /** Zeros pass every CRC, and are what a decoder makes of nothing. */
    @ParameterizedTest
    @ValueSource(strings = {"[0]", "[1]"})
    void silenceIsNoBlock(String versions) {
        Cell cell = NrCells.cell("ues.0.mcs=28 ues.0.redundancy-versions=" + versions);
        assertThat(field(NrCells.receive(cell, List.of(new Slot(cell))), 0, "bler"))
                .isEqualTo(1);
    }

    /** A version without systematic bits cannot be decoded alone at this rate. */
    @Test
    void norIsATryThatSaysNothingOfTheBlock() {
        assertThat(field(NrCells.receive("ues.0.mcs=28 ues.0.redundancy-versions=[1] air.snr-db=30"), 0, "bler"))
                .isEqualTo(1);
    }

    @Test
    void aUeThatStartsLateIsDecodedAtOnce() {
        Cell both = NrCells.cell("ues=[{}, {mcs: 22, delay-samples: 10}] air.snr-db=20");
        List<Slot> slots = new ArrayList<>(NrCells.slotsFrom(NrCells.cell("air.snr-db=20"), both, 0, 2));
        slots.addAll(NrCells.slots(both, 2, 2));
        JsonNode report = NrCells.receive(both, slots);
        assertThat(Fixtures.each(report, "uplink", "block_errors")).containsExactly(0.0, 2.0);
    }
}
