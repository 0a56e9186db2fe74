package starling.common.fronthaul.capture;

import io.netty.buffer.ByteBuf;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;

/**
 * Reads a scheduled cell's broadcasts from the R symbols of its captured downlink. Every antenna sends the same one but
 * for a phase in each PRB, which its differential coding ignores, so any antenna's copy of a PRB will do.
 */
public final class CapturedBroadcasts {
    /** More than a downlink leads the uplink that is being decoded, and a divisor of {@link Frames#wireSlots}. */
    private static final int RING = 256;

    private static final int NONE = -1;

    private final Frames frames;
    private final int position;
    private final int grantDelay;
    private final MessageRewriter rewriter;
    private final UPlaneMessage message;
    /** Its rows are the ring's slots. */
    private final WireGrid symbols;

    private final int[] wireSlots = new int[RING];
    private final WireGrid scratch;
    private final Signal[] symbol;
    private final Broadcast broadcast;

    public CapturedBroadcasts(Cell cell) {
        int prbs = cell.numerology().prbs();
        frames = cell.frames();
        position = cell.slot().downlinkPosition(cell.slot().downlinkDataSymbols());
        grantDelay = cell.controlPlan().grantDelay();
        rewriter = new MessageRewriter(cell.fronthaul().iq(), prbs);
        message = new UPlaneMessage(frames, cell.fronthaul().iq(), prbs);
        symbols = new WireGrid(RING, 1, prbs, cell.fronthaul().iq());
        scratch = WireGrid.scratch(prbs);
        symbol = Signal.array(1, cell.numerology().subcarriers());
        broadcast = new Broadcast(cell.controlPlan());
        Arrays.fill(wireSlots, NONE);
    }

    /** Takes any downlink message, and keeps what it has of an R symbol. */
    public void add(ByteBuf downlink) {
        if (message.parse(rewriter.rewrite(downlink)) != null || message.symbol() != position) return;
        int row = message.wireSlot() % RING;
        if (wireSlots[row] != message.wireSlot()) symbols.silence(row);
        wireSlots[row] = message.wireSlot();
        symbols.store(row, 0, message);
    }

    /** The broadcast that granted an uplink slot, if it has come and can be read. It is valid until the next call. */
    public @Nullable Broadcast takeFor(int uplinkSlot) {
        int slot = uplinkSlot;
        for (int left = grantDelay; left > 0; ) {
            slot = frames.onWire(slot - 1);
            if (frames.carriesData(slot)) left--;
        }
        int row = slot % RING;
        if (wireSlots[row] != slot) return null;
        wireSlots[row] = NONE;
        symbols.read(row, 0, 1, symbol[0], scratch);
        return broadcast.read(symbol) ? broadcast : null;
    }
}
