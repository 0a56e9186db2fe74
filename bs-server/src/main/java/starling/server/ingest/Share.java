package starling.server.ingest;

import java.util.Arrays;
import starling.common.config.Cell;
import starling.common.frame.Frames;
import starling.common.fronthaul.Deal;
import starling.common.fronthaul.Hello;

/** Which slots the radios deal to this server, as far as their greetings tell. */
final class Share {
    private static final int WIRE_FRAMES = Frames.WIRE_SLOTS / Frames.SLOTS_PER_FRAME;

    private final int servers;
    private final int own;
    private final int[] liveByFrame = new int[WIRE_FRAMES];

    Share(Cell.Fronthaul fronthaul) {
        servers = fronthaul.servers().size();
        own = fronthaul.own();
        Arrays.fill(liveByFrame, Deal.everyone(servers));
    }

    /** The slots that a dead server took with it become the live ones', which then count them as missing. */
    void note(Hello hello) {
        int frame = hello.wireSlot() / Frames.SLOTS_PER_FRAME;
        liveByFrame[frame] = hello.liveServers();
        // A server that was only stalled still answers for its own slots, since the others may not hear of it.
        if ((hello.liveServers() >> own & 1) == 0) return;
        for (int back = 1; back <= hello.lostFrames(); back++) {
            int earlier = Math.floorMod(frame - back, WIRE_FRAMES);
            int survivors = liveByFrame[earlier] & hello.liveServers();
            liveByFrame[earlier] = survivors == 0 ? hello.liveServers() : survivors;
        }
    }

    /** So that a frame whose greetings are lost is not judged by those of the last one with its number. */
    void forget(int wireSlot) {
        liveByFrame[wireSlot / Frames.SLOTS_PER_FRAME] = Deal.everyone(servers);
    }

    boolean includes(int wireSlot) {
        return Deal.serverOf(wireSlot, servers, liveByFrame[wireSlot / Frames.SLOTS_PER_FRAME]) == own;
    }
}
