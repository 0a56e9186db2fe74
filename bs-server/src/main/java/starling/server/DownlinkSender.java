package starling.server;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.fronthaul.WireGrid;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.FronthaulEndpoint;
import starling.server.ingest.Slot;

/** Packetises and sends a leader's downlink slots, a few antennas to an item of its team. */
final class DownlinkSender {
    private final FronthaulEndpoint fronthaul;
    private final Team team;
    private final Team alone;
    private final List<StageClock> clocks;
    private final Team.Task sendPart = this::sendPart;
    private @Nullable WireGrid grid;
    private @Nullable Slot source;
    private @Nullable BitSet serving;
    private int wireSlot;

    /** {@code clocks} are those of all workers. */
    DownlinkSender(FronthaulEndpoint fronthaul, Team team, List<StageClock> clocks) {
        this.fronthaul = fronthaul;
        this.team = team;
        this.clocks = clocks;
        alone = Team.solo(team.leader());
    }

    void send(WireGrid samples, int targetSlot, Slot pilots, BitSet servingAntennas) {
        grid = samples;
        wireSlot = targetSlot;
        source = pilots;
        serving = servingAntennas;
        // In lock-step the leader's DONE must come last, and a network keeps only one core's packets in order.
        (pilots.isPaced() ? alone : team).run(sendPart, fronthaul.downlinkParts());
    }

    private void sendPart(int member, int part) {
        clocks.get(member).start();
        fronthaul.send(part, requireNonNull(grid), wireSlot, requireNonNull(source), requireNonNull(serving));
        clocks.get(member).lap(Stage.SEND);
    }
}
