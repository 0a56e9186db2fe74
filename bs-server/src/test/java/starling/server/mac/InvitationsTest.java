package starling.server.mac;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.link.harq.ScheduledLinkEnd;

class InvitationsTest {
    private final Cell cell = MacCells.cell(6);
    private final UeState[] ues = new Links(cell)
            .ends().stream()
                    .map(end -> new UeState((ScheduledLinkEnd) end, cell.controlPlan()))
                    .toArray(UeState[]::new);
    private final Invitations invitations = new Invitations(ues);

    private int[] invitedWithin(int slots, boolean anyConnected) {
        return IntStream.range(0, slots)
                .map(slot -> invitations.next(anyConnected))
                .filter(invited -> invited != 0)
                .toArray();
    }

    @Test
    void absentUesTakeTurnsFourAtATime() {
        ues[1].alignment.connect(0);
        assertThat(invitedWithin(8, true)).containsExactly(0b011101, 0b101101);
        for (UeState ue : ues) ue.alignment.connect(0);
        assertThat(invitedWithin(200, true)).isEmpty();
    }

    @Test
    void theyGrowRareBesideTrafficUntilAUeComesOrGoes() {
        assertThat(invitedWithin(80, true)).hasSize(20);
        invitedWithin(900, true);
        assertThat(invitedWithin(730, true)).hasSize(10);
        assertThat(invitedWithin(130, false)).hasSize(10);
        invitations.noteChange();
        assertThat(invitedWithin(80, true)).hasSize(20);
    }
}
