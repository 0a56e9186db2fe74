package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.LinkBits;
import starling.server.compute.backend.Stages;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;
import starling.testbed.sweep.UplinkTrials;

/** The fast backends against the reference. CI repeats this at each vector width and on each JDK. */
class BackendAgreementTest {
    private static final double CLOSE_DB = -70;

    @Test
    void runsAtTheWidthThatWasAskedFor() {
        assertThat(LANES).isLessThanOrEqualTo(Integer.getInteger("starling.maxLanes", 16));
    }

    static Stream<String> cells() {
        String narrow = " " + Fixtures.band(256, 144);
        String middle = " " + Fixtures.band(512, 300);
        return Stream.of(
                Fixtures.array(1, 1, 1) + narrow,
                Fixtures.array(3, 3, 1) + narrow + " downlink.precoder=mrt cell.slot=PUUUD-- ues.*.uplink=qpsk",
                Fixtures.array(17, 5, 2) + middle
                        + " downlink.precoder=stlc-bd downlink.ues-per-slot=3 uplink.detector=zf ues.1.uplink=qam256 ues.2.uplink=qam16 ues.0.antennas=1",
                Fixtures.array(17, 3, 2) + middle
                        + " downlink.precoder=stlc-bd downlink.allocation=ag air.channel=tdl-c air.delay-spread-ns=300 cell.slot=PU-DDDD",
                Fixtures.array(37, 13, 1) + narrow
                        + " downlink.precoder=zf downlink.ues-per-slot=13 fronthaul.iq=bfp9 uplink.taps=2",
                Fixtures.array(6, 4, 1) + narrow
                        + " downlink.precoder=rzf downlink.ues-per-slot=4 air.snr-db=10 uplink.estimator=3w",
                Fixtures.array(6, 3, 1) + narrow
                        + " downlink.precoder=mrt downlink.ues-per-slot=3 downlink.allocation=ug",
                Fixtures.array(9, 3, 2) + narrow
                        + " downlink.precoder=stlc-bd downlink.ues-per-slot=3 downlink.allocation=none ues.1.antennas=1 cell.slot=PU-RDD-",
                "downlink.precoder=stlc-bd downlink.ues-per-slot=4 ues.2.antennas=1 cell.subcarriers=300 air.channel=rician air.k-factor-db=20",
                Fixtures.array(4, 2, 2) + " " + Fixtures.band(128, 72) + " downlink.allocation=random",
                Fixtures.array(16, 4, 2) + " uplink.taps=16 uplink.design-snr-db=40",
                Fixtures.array(5, 3, 2) + middle + " uplink.estimator=ls",
                Fixtures.array(5, 3, 2) + middle + " uplink.estimator=ls3",
                Fixtures.array(5, 3, 2) + middle + " uplink.estimator=3w ues.1.delay-samples=-3",
                Fixtures.array(5, 3, 2) + middle + " uplink.estimator=lmmse ues.1.delay-samples=7.5",
                Fixtures.array(256, 24, 1) + " " + Fixtures.band(128, 24)
                        + " downlink.precoder=zf downlink.ues-per-slot=24");
    }

    @ParameterizedTest
    @MethodSource("cells")
    void vectorAgrees(String settings) {
        assertAgrees("vector", settings);
    }

    @ParameterizedTest
    @MethodSource("cells")
    void openBlasAgrees(String settings) {
        Fixtures.requireOpenBlas();
        assertAgrees("openblas", settings);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ues.1.uplink=qpsk ues.2.uplink=qam256", "coding.scheme=ldpc cell.slot=PUUU---"})
    void expectationPropagationAgrees(String settings) {
        String full = Fixtures.array(5, 5, 1) + " " + Fixtures.band(512, 300)
                + " uplink.detector=ep uplink.estimator=3w air.snr-db=20 ues.*.uplink=qam16 " + settings;
        Cell cell = Fixtures.cell(full);
        Slot slot = Fixtures.slot(cell);
        SlotDecoder reference = Fixtures.decode(Fixtures.cell(full, "server.backend=reference"), slot);
        assertThat(Fixtures.differenceDb(Fixtures.decode(cell, slot).symbols(), reference.symbols()))
                .isLessThan(-60);
    }

    private static void assertAgrees(String backend, String settings) {
        // The vector path is only as exact as the SNR calls for.
        Cell cell = Fixtures.cell("air.snr-db=55", settings, "server.backend=" + backend);
        Cell referenceCell = Fixtures.cell("air.snr-db=55", settings, "server.backend=reference");
        Slot slot = Fixtures.slot(cell);
        SlotDecoder fast = Fixtures.decode(cell, slot);
        SlotDecoder reference = Fixtures.decode(referenceCell, slot);
        assertThat(Fixtures.differenceDb(fast.channel(), reference.channel())).isLessThan(-79);
        assertThat(Fixtures.differenceDb(fast.symbols(), reference.symbols())).isLessThan(CLOSE_DB);
        assertThat(Fixtures.differenceDb(downlink(cell, fast), downlink(referenceCell, reference)))
                .isLessThan(cell.fronthaul().iq() == IqFormat.BFP9 ? -55 : CLOSE_DB);
        for (int ue = 0; ue < cell.ues().size(); ue++) assertDemapsLikeThePlainCode(cell, fast, ue);
    }

    private static Signal[] downlink(Cell cell, SlotDecoder decoder) {
        WireGrid grid = new Stages(cell)
                .soloDownlink(decoder.uplink(), new StageClock())
                .process(2, null);
        int symbols = cell.slot().downlinkSymbols();
        Signal[] rows =
                Signal.array(cell.antennas() * symbols, cell.numerology().subcarriers());
        for (int i = 0; i < rows.length; i++)
            grid.read(
                    i / symbols,
                    i % symbols,
                    1 / IqFormat.DOWNLINK_UNIT,
                    rows[i],
                    WireGrid.scratch(cell.numerology().prbs()));
        int data = cell.slot().downlinkDataSymbols();
        double power = IntStream.range(0, rows.length)
                        .filter(i -> i % symbols < data)
                        .mapToDouble(i -> rows[i].energy())
                        .sum()
                / (data * rows[0].length());
        assertThat(power / cell.downlink().uesPerSlot()).as("power for each UE").isCloseTo(1, within(0.2));
        return rows;
    }

    private static void assertDemapsLikeThePlainCode(Cell cell, SlotDecoder decoder, int ue) {
        LinkBits link = cell.uplinkBits(ue);
        int symbols = cell.slot().dataSymbols();
        byte[] expected = new byte[link.slotBytes()];
        double error = 0;
        for (int s = 0; s < symbols; s++)
            error += link.modulation().demap(decoder.symbols()[ue * symbols + s], expected, s * link.symbolBytes());
        link.scramble(expected);
        assertThat(decoder.uplink().bits(ue)).isEqualTo(expected);
        LinkQuality quality = new LinkQuality();
        decoder.uplink().measure(ue, quality);
        assertThat(quality.recentEvmDb())
                .isCloseTo(Decibels.of(error / (symbols * cell.numerology().subcarriers())), within(0.01));
    }

    @ParameterizedTest
    @CsvSource({
        "vector,zf",
        "vector,mmse",
        "reference,zf",
        "reference,mmse",
        "openblas,zf",
        "openblas,mmse",
        "vector,ep",
        "reference,ep"
    })
    void aSingularChannelGivesErasuresAndARegularOneItsNoise(String backend, String detector) {
        if (backend.equals("openblas")) Fixtures.requireOpenBlas();
        LaneChannel channel = new LaneChannel(2, 2);
        LaneTile received = LaneTile.byColumn(2, 1, PRB);
        LaneSymbols symbols = new LaneSymbols(2, 1);
        for (LaneTile tile : List.of(channel, received, symbols)) tile.place(2, 0, 1);
        // Subcarrier 0 is silent, 1 has two UEs on one channel, 2 is not a number and 3 is diagonal.
        for (int i = 0; i < 4; i++) channel.set(i / 2, i % 2, 1, 3e4f, 1e4f);
        channel.set(0, 0, 2, Float.NaN, 0);
        for (int i = 0; i < 2; i++) {
            channel.set(i, i, 3, 0, 2);
            for (int k = 0; k < 4; k++) received.set(i, 0, k, 1, 0);
        }
        new Stages(Fixtures.cell(Fixtures.array(2, 2, 1), "server.backend=" + backend, "uplink.detector=" + detector))
                .detector()
                .detect(channel, received, symbols);
        for (int ue = 0; ue < 2; ue++) {
            for (int k = 0; k < 3; k++) {
                assertThat(List.of(symbols.re(ue, 0, k), symbols.im(ue, 0, k), symbols.noiseVariance(ue, k)))
                        .containsExactly(0f, 0f, Float.POSITIVE_INFINITY);
            }
            assertThat(symbols.im(ue, 0, 3)).isCloseTo(-0.5f, within(1e-6f));
            assertThat(symbols.noiseVariance(ue, 3)).isCloseTo(0.25f, within(1e-6f));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"stlc", "stlc-bd", "zf"})
    void aSlotOfZerosIsErasedAndSendsNothing(String precoder) {
        Cell cell = Fixtures.cell(Fixtures.band(256, 144), "downlink.precoder=" + precoder);
        SlotDecoder decoder = Fixtures.decode(cell, new Slot(cell));
        assertThat(decoder.symbols()).allMatch(symbol -> symbol.energy() == 0);
        assertThat(new Stages(cell)
                        .soloDownlink(decoder.uplink(), new StageClock())
                        .process(2, null)
                        .bytes())
                .containsOnly(0);
    }

    @ParameterizedTest
    @CsvSource({"0,30,2", "25,30,2", "40,30,4", "10,300,4", "25,300,4", "28,300,4", "50,300,12", "5,600,4", "30,600,12"
    })
    void aPolynomialCostsNoAccuracyAtItsSnr(int snrDb, int spreadNs, int terms) {
        String settings = Fixtures.array(6, 3, 1) + " " + Fixtures.band(512, 300)
                + " downlink.precoder=zf downlink.ues-per-slot=3"
                + " ues.*.uplink=qpsk air.channel=tdl-c air.delay-spread-ns=" + spreadNs + " air.snr-db=" + snrDb;
        Cell cell = Fixtures.cell(settings);
        Cell referenceCell = Fixtures.cell(settings, "server.backend=reference");
        Slot slot = Fixtures.slot(cell);
        SlotDecoder fast = Fixtures.decode(cell, slot);
        SlotDecoder reference = Fixtures.decode(referenceCell, slot);

        double[] errorsDb = UplinkTrials.channelErrorsDb(List.of(cell, referenceCell), 1, trial -> cell);

        assertThat(fast.uplink().tuning().terms).isEqualTo(terms);
        assertThat(errorsDb[0]).isLessThan(errorsDb[1] + 0.05);
        assertThat(evmDb(fast)).isLessThan(evmDb(reference) + 0.05);
        assertThat(Fixtures.differenceDb(downlink(cell, fast), downlink(referenceCell, reference)))
                .isLessThan(errorsDb[1] - 17);
    }

    private static double evmDb(SlotDecoder decoder) {
        LinkQuality quality = new LinkQuality();
        decoder.uplink().measure(0, quality);
        return quality.recentEvmDb();
    }
}
