package starling.common.fronthaul;

import io.netty.buffer.ByteBuf;
import java.util.stream.IntStream;
import starling.common.frame.CalibrationPlan;
import starling.common.frame.Frames;
import starling.common.frame.SlotFormat;

/** Cuts one direction's symbols into U-plane messages that fit the MTU, and batches those of equal size. */
public final class Packetiser {
    private static final int MAX_BATCH_BYTES = 65_000;
    private static final int MAX_BATCH_MESSAGES = 64;

    /** Takes over a buffer of messages that are {@code messageBytes} long, except perhaps the last. */
    public interface Outlet {
        ByteBuf allocate(int bytes);

        void send(ByteBuf batch, int messageBytes);
    }

    private final SlotFormat slotFormat;
    private final boolean downlink;
    private final int[] positions;
    private final int blocks;
    private final int prbBytes;
    private final int messagesPerSymbol;

    private Packetiser(
            SlotFormat slot, boolean downlink, int[] positions, int blocks, IqFormat format, int maxDatagramBytes) {
        slotFormat = slot;
        this.downlink = downlink;
        this.positions = positions;
        this.blocks = blocks;
        prbBytes = format.prbBytes();
        int mostPrbs =
                Math.min(UPlaneMessage.MAX_SECTION_PRBS, (maxDatagramBytes - UPlaneMessage.HEADER_BYTES) / prbBytes);
        messagesPerSymbol = (blocks + mostPrbs - 1) / mostPrbs;
    }

    public static Packetiser uplink(SlotFormat slot, int blocks, IqFormat format, int maxDatagramBytes) {
        int[] positions = IntStream.range(0, slot.uplinkSymbols())
                .map(slot::uplinkPosition)
                .toArray();
        return new Packetiser(slot, false, positions, blocks, format, maxDatagramBytes);
    }

    /** For what a radio hears in the calibration turns of a frame's slot 0 or 1. */
    public static Packetiser turns(
            SlotFormat slot, int slotInFrame, int blocks, IqFormat format, int maxDatagramBytes) {
        return new Packetiser(slot, false, CalibrationPlan.positions(slotInFrame), blocks, format, maxDatagramBytes);
    }

    public static Packetiser downlink(SlotFormat slot, int blocks, IqFormat format, int maxDatagramBytes) {
        int[] positions = IntStream.range(0, slot.downlinkSymbols())
                .map(slot::downlinkPosition)
                .toArray();
        return new Packetiser(slot, true, positions, blocks, format, maxDatagramBytes);
    }

    public int messagesPerAntenna() {
        return positions.length * messagesPerSymbol;
    }

    public int largestMessageBytes() {
        return UPlaneMessage.HEADER_BYTES + prbsIn(0) * prbBytes;
    }

    /** Parts differ by at most one PRB, the larger ones first. */
    private int firstPrb(int part) {
        return part * (blocks / messagesPerSymbol) + Math.min(part, blocks % messagesPerSymbol);
    }

    private int prbsIn(int part) {
        return firstPrb(part + 1) - firstPrb(part);
    }

    /** Sends all symbols of {@code antennas} rows from {@code firstRow} on, as eAxC ids from {@code firstEaxc} on. */
    public void send(WireGrid grid, int firstRow, int firstEaxc, int antennas, long slot, Outlet outlet) {
        send(grid, firstRow, firstEaxc, antennas, slot, 0, antennas * messagesPerAntenna(), outlet);
    }

    /** Sends only the messages numbered {@code from} to {@code to}, of those that the whole slot has. */
    public void send(
            WireGrid grid, int firstRow, int firstEaxc, int antennas, long slot, int from, int to, Outlet outlet) {
        int wireSlot = Frames.onWire(slot);
        // Derived from the slot number, so that threads need not share a counter.
        int firstSequence = slotFormat.symbolsBefore(wireSlot, downlink) * messagesPerSymbol;
        // Messages go part by part, so that those of one size are neighbours.
        int perPart = antennas * positions.length;
        for (int message = from; message < to; ) {
            int prbs = prbsIn(message / perPart);
            int messageBytes = UPlaneMessage.HEADER_BYTES + prbs * prbBytes;
            int end = Math.min(to, message + Math.min(MAX_BATCH_MESSAGES, MAX_BATCH_BYTES / messageBytes));
            ByteBuf batch = outlet.allocate((end - message) * messageBytes);
            for (; message < end && prbsIn(message / perPart) == prbs; message++) {
                int part = message / perPart;
                int symbol = message % perPart / antennas;
                int antenna = message % antennas;
                UPlaneMessage.writeHeader(
                        batch,
                        downlink,
                        firstEaxc + antenna,
                        firstSequence + part * positions.length + symbol,
                        wireSlot,
                        positions[symbol],
                        firstPrb(part),
                        prbs,
                        prbs * prbBytes);
                batch.writeBytes(
                        grid.bytes(), grid.offset(firstRow + antenna, symbol, firstPrb(part)), prbs * prbBytes);
            }
            outlet.send(batch, messageBytes);
        }
    }
}
