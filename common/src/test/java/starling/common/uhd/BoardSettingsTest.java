package starling.common.uhd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.InputException;
import starling.common.config.Cell;
import starling.common.config.CellFiles;
import starling.common.device.Station;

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
            """)
    void refusesWhatABoardCannotOrMayNotDo(String from, String to, String advice) {
        assertThatThrownBy(() -> settings(CELL.replace(from, to), Station.radio(0)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("r0 (USRP A1)")
                .hasMessageContaining(advice);
    }

    @Test
    void hostsThatDifferALittleNameAnEdgeAlikeOrRefuse() {
        assertThat(BoardClock.secondOfEdge(6_700)).isEqualTo(7);
        assertThat(BoardClock.secondOfEdge(7_300)).isEqualTo(7);
        assertThatThrownBy(() -> BoardClock.secondOfEdge(7_490)).hasMessageContaining("midway");
    }
}
