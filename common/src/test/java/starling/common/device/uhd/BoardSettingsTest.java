package starling.common.device.uhd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.Station;
import starling.common.platform.InputException;

/** What is decided before libuhd is loaded. */
class BoardSettingsTest {
    private static final String CELL = """
            cell: {fft-size: 512, subcarriers: 300}
            radios: [{device: "uhd:serial=A1"}, {device: "uhd:serial=A2"}]
            ues: [{device: "uhd: serial=B1, num_recv_frames=32"}]
            downlink: {lead-slots: 12}
            rf: {frequency-hz: 3.3e9, tx-gain-db: 40, ue-tx-gain-db: 20, tx-lead-slots: 4}
            """;

    private static BoardSettings settings(String text, Station station) {
        return BoardSettings.of(CellFiles.parse("test", text, Path.of(""), List.of()), station);
    }

    @Test
    void aUeHasItsOwnGainAndClockAndKeepsItsArguments() {
        BoardSettings ue = settings(CELL, Station.ue(0));
        assertThat(ue.transmitGainDb()).isEqualTo(20);
        assertThat(ue.reference()).isEqualTo(Cell.Reference.INTERNAL);
        assertThat(ue.arguments())
                .isEqualTo("serial=B1,num_recv_frames=32,type=b200,master_clock_rate=30720000,num_send_frames=128");
        assertThat(settings(CELL, Station.radio(0)).reference()).isEqualTo(Cell.Reference.EXTERNAL);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            frequency-hz: 3.3e9,  | ''                       | sets rf.frequency-hz and rf.tx-gain-db
            ' tx-gain-db: 40,'    | ''                       | sets rf.frequency-hz and rf.tx-gain-db
            tx-lead-slots: 4      | tx-lead-slots: 0         | every burst would reach the board late
            rf: {                 | 'rf: {reference: internal, ' | a common 10 MHz and PPS
            A2                    | A1                       | the same serial
            A1"                   | A1", antennas: 4         | a B210 has 2 antennas
            fft-size: 512         | fft-size: 4096           | 30.72 MS/s at most
            serial=A2             | addr=192.168.10.2        | set rf.frame-timing to pps
            """)
    void refusesWhatABoardCannotOrMayNotDo(String from, String to, String advice) {
        assertThatThrownBy(() -> settings(CELL.replace(from, to), Station.radio(0)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("r0 (USRP A1)")
                .hasMessageContaining(advice);
    }

    @Test
    void everyProblemOfEveryStationIsListedAtOnce() {
        String text = CELL.replace("fft-size: 512", "fft-size: 4096")
                .replace("A1\"", "A2\", antennas: 4")
                .replace("ue-tx-gain-db: 20", "ue-tx-gain-db: 20.1");
        assertThat(BoardRules.problems(CellFiles.parse("test", text, Path.of(""), List.of())))
                .map(problem -> problem.substring(0, problem.indexOf(';')))
                .containsExactly(
                        "u0 (USRP B1): a B210's transmit gain moves by 0.25 dB",
                        "r0 (USRP A2): a B210 has 2 antennas",
                        "r0 (USRP A2), r1 (USRP A2), u0 (USRP B1): a B210 runs two antennas at 30.72 MS/s at most",
                        "r0 (USRP A2), r1 (USRP A2): another radio or UE has the same serial or address");
    }

    @Test
    void aNetworkRadioHasNoneOfAB210sArgumentsOrLimits() {
        String text = CELL.replace("serial=A1\"", "addr=192.168.10.2\", antennas: 4")
                .replace("serial=A2", "type=n3xx,serial=A2")
                .replace("fft-size: 512", "fft-size: 4096")
                .replace("B1, num_recv_frames=32\"", "B1\", antennas: 1");
        BoardSettings radio = settings(text, Station.radio(0));
        assertThat(radio.arguments()).isEqualTo("addr=192.168.10.2");
        assertThat(radio.label()).isEqualTo("r0 (USRP 192.168.10.2)");
    }

    @Test
    void onlyRadiosAreHeldToThePpsAndOnlyWhenAsked() {
        assertThat(settings(CELL, Station.radio(0)).ppsOffsetNs()).isEmpty();
        assertThat(settings(CELL.replace("rf: {", "rf: {frame-timing: pps, "), Station.radio(0))
                        .ppsOffsetNs())
                .hasValue(0);
        String offset = CELL.replace("rf: {", "rf: {pps-offset-ns: -13 us, ");
        assertThat(settings(offset, Station.radio(0)).ppsOffsetNs()).hasValue(-13_000);
        assertThat(settings(offset, Station.ue(0)).ppsOffsetNs()).isEmpty();
        assertThatThrownBy(() -> settings(offset.replace("rf: {", "rf: {reference: internal, "), Station.ue(0)))
                .hasMessageContaining("pps-offset-ns")
                .hasMessageContaining("needs a PPS");
    }

    @ParameterizedTest
    @CsvSource({"30720000.023935355, 1", "30720000.023935355, 16", "23039999.87, 2", "184320000, 12"})
    void heldFramesStayWithinHalfASampleOfThePps(double tickRateHz, int decimation) {
        long rate = Math.round(tickRateHz / decimation);
        PpsHold hold = PpsHold.of(new Timebase(tickRateHz, decimation), rate, 1e6);
        for (long second = 1_800_000_000L; second < 1_800_200_000L; second += 7) {
            long start = hold.toBoard(second * rate);
            BigDecimal edge = new BigDecimal(tickRateHz).multiply(new BigDecimal(second));
            double lateTicks = new BigDecimal((start - rate / 1000) * decimation)
                    .subtract(edge)
                    .doubleValue();
            assertThat(Math.abs(lateTicks)).isLessThanOrEqualTo(0.501 * decimation);
            assertThat(hold.toCell(start + 5)).isEqualTo(second * rate + 5);
        }
    }

    @Test
    void hostsThatDifferALittleNameAnEdgeAlikeOnceTheyKnowWhereItIs() {
        assertThat(BoardClock.secondOfEdge(6_700, 0)).isEqualTo(7);
        assertThat(BoardClock.secondOfEdge(7_300, 0)).isEqualTo(7);
        assertThat(BoardClock.secondOfEdge(7_490, 500)).isEqualTo(7);
        assertThat(BoardClock.secondOfEdge(7_510, 500)).isEqualTo(7);
    }

    @Test
    void sampleNumbersDoNotSlipOnAFractionalClock() {
        Timebase timebase = new Timebase(2 * 15360000.011967678, 2);
        BigDecimal rate = new BigDecimal(timebase.tickRateHz());
        for (long sample = 27_648_000_000_000_001L, n = 0; n < 1000; n++, sample += 987_654_321) {
            BigDecimal seconds =
                    new BigDecimal(timebase.seconds(2 * sample)).add(new BigDecimal(timebase.fraction(2 * sample)));
            assertThat(seconds.multiply(rate)
                            .subtract(new BigDecimal(2 * sample))
                            .doubleValue())
                    .isBetween(-0.01, 0.01);
            assertThat(timebase.ticks(timebase.seconds(2 * sample), timebase.fraction(2 * sample)))
                    .isEqualTo(2 * sample);
        }
    }
}
