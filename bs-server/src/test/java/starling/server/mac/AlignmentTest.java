package starling.server.mac;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.link.harq.UeSetting;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.frame.ControlPlan;

class AlignmentTest {
    private static final ControlPlan PLAN = MacCells.cell(1).controlPlan();
    private static final long START = 1000;

    private final Alignment alignment = new Alignment(PLAN);
    private final Broadcast broadcast = new Broadcast(PLAN);

    private void connectAt(double snrDb) {
        alignment.found(0, snrDb);
        alignment.writeCommand(broadcast, START);
    }

    @Test
    void rangingGivesOneCommandThatAlignsAndConnects() {
        assertThat(alignment.needsRanging()).isTrue();
        alignment.found(40 * PLAN.stepSamples(), 11);
        alignment.found(0, 50);
        assertThat(alignment.isConnected()).isFalse();
        alignment.writeCommand(broadcast, START);

        assertThat(broadcast.earlierSteps).isEqualTo(40);
        assertThat(broadcast.louderDb).isEqualTo(17);
        assertThat(alignment.isConnected()).isTrue();
        assertThat(alignment.hasCommand() || alignment.needsRanging()).isFalse();
    }

    /** The last two lack power or have too much, but are at their limit. */
    @ParameterizedTest
    @CsvSource({
        "4, 26, 10, 0, 0",
        "9, 28, 10, 1, 0",
        "-9, 30, 10, -1, 0",
        "0, 20, 10, 0, 8",
        "0, 35, 0, 0, -7",
        "0, 20, 0, 0, 0",
        "0, 35, 60, 0, 0"
    })
    void itSteersWhatHasLeftItsSlack(double lateSteps, double snrDb, int backoffDb, int steps, int louderDb) {
        connectAt(28);
        alignment.answered(true, UeSetting.of(0, backoffDb));
        for (long slot = START; slot < START + 72; slot++)
            alignment.measured(slot, lateSteps * PLAN.stepSamples(), snrDb);
        assertThat(alignment.hasCommand()).as("so soon after the last command").isFalse();
        alignment.measured(START + 72, lateSteps * PLAN.stepSamples(), snrDb);

        assertThat(alignment.hasCommand()).isEqualTo(steps != 0 || louderDb != 0);
        if (alignment.hasCommand()) alignment.writeCommand(broadcast, START + 80);
        assertThat(new int[] {broadcast.earlierSteps, broadcast.louderDb}).containsExactly(steps, louderDb);
    }

    /** The UE has a grant in every slot, and answers the first so many. */
    @ParameterizedTest
    @CsvSource({
        "strong and well, 20, true, 1000, 1000",
        "strong without pilots, 20, false, 1000, 37",
        "strong and mute, 20, true, 1, 50",
        "faint without pilots, 0, false, 1000, 1000",
        "faint and gone mute, 0, false, 1, 146",
        "faint and never heard, 0, false, 0, 49"
    })
    void aConnectionLasts(String kind, double snrDb, boolean pilots, int answers, int slots) {
        connectAt(snrDb);
        int lasted = 0;
        while (lasted < 1000 && alignment.isConnected()) {
            alignment.answered(lasted++ < answers, ScheduledLinkEnd.NO_NOTE);
            alignment.attend(START + lasted, pilots);
        }
        assertThat(lasted).as(kind).isEqualTo(slots);
        assertThat(alignment.needsRanging()).isEqualTo(slots < 1000);
    }

    @Test
    void aUeIsFaintOnlyUntilItIsMeasuredLouder() {
        connectAt(0);
        assertThat(alignment.isFaint(START + 8))
                .as("before its command can show")
                .isFalse();
        assertThat(alignment.isFaint(START + 9)).isTrue();
        alignment.measured(START - 1, 0, 20);
        assertThat(alignment.isFaint(START + 9))
                .as("after a slot from before the command")
                .isTrue();
        alignment.measured(START + 9, 0, 20);
        assertThat(alignment.isFaint(START + 10)).isFalse();
    }
}
