package starling.common.link.harq;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.link.LinkEnd;
import starling.common.link.ReceivedBlock;
import starling.common.link.SentBlock;
import starling.common.link.SoftStore;
import starling.common.link.packets.PacketQueue;
import starling.common.phy.coding.ControlWord;
import starling.common.phy.coding.Framing;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.coding.Mcs;
import starling.common.phy.coding.StreamHeader;
import starling.common.phy.frame.ControlPlan;
import starling.common.phy.frame.DataSlotClock;

/**
 * A link under a scheduler, the same at both ends. HARQ repeats a block up to four times. What it gives up on is cut
 * into new blocks, and every block carries a receipt for the other direction's stream, which alone frees its bytes.
 * Slots here are data slots.
 */
public final class ScheduledLinkEnd extends LinkEnd {
    public static final int NO_NOTE = -1;

    /** A receipt waits this long for a block to travel in, before it asks for one. */
    private static final int RECEIPT_SLOTS = 36;
    /** An idle link still sends a receipt this often, so that it is measured and seen to live. */
    private static final int KEEP_ALIVE_SLOTS = 900;
    /** More than the slots that are in hand at any time. */
    private static final int RING = 128;

    private static final int LEAST_SOFT_BUFFERS = 16;
    private static final long NEVER = -1;

    private final ControlPlan plan;
    private final DataSlotClock clock;
    private final Session session = new Session();
    private final HarqSender harq;
    private final SendWindow out;
    private final ReceiveWindow in;
    private final SoftStore softStore;
    /** Longer than all tries of a block and of its receipt take. */
    private final int patienceSlots;

    private final int[] choices = new int[RING];
    private final long[] ackedSlots = new long[RING];
    private final long[] heardSlots = new long[RING];
    private final double[] heardSinrsDb = new double[RING];

    private Mcs sending;
    private long now = NEVER;
    private long lastProgress;
    private long receiptSent;
    private long receiptSlot;
    private boolean receiptOwed;
    private int note = NO_NOTE;
    private boolean noteOwed;
    private int peerNote = NO_NOTE;
    private long peerNoteSlot;
    private int failures;
    private long earlierStreamBytes;

    /** Without a payload, it sends the test pattern at {@code patternBitsPerSecond}, which may be infinite. */
    public ScheduledLinkEnd(
            LinkFormat sent,
            LinkFormat received,
            PacketQueue queue,
            double patternBitsPerSecond,
            ControlPlan plan,
            DataSlotClock clock) {
        super(sent, received, queue);
        this.plan = plan;
        this.clock = clock;
        patienceSlots = 2 * ControlWord.TRIES * plan.roundTrip() + 2 * RECEIPT_SLOTS;
        harq = new HarqSender(plan.roundTrip() + 2 * ControlWord.ACK_SLOTS, this::giveUp);
        out = new SendWindow(sent, queue, patternBitsPerSecond, windowBytes(sent));
        in = new ReceiveWindow(received, reassembler, windowBytes(received));
        softStore = softStore(received, plan);
        sending = sent.choices().get(0);
    }

    static SoftStore softStore(LinkFormat format, ControlPlan plan) {
        return new SoftStore(format, Math.max(LEAST_SOFT_BUFFERS, plan.roundTrip() / 2));
    }

    private int windowBytes(LinkFormat format) {
        int fastest = format.bodyBytes(format.choices().get(format.choices().size() - 1));
        return Math.min(1 << (StreamHeader.OFFSET_BITS - 2), fastest * patienceSlots);
    }

    /** Call it before the first block, with a value that no earlier run has had. */
    public synchronized void start(long uniqueToThisRun) {
        session.start(uniqueToThisRun);
    }

    /** Lets time pass. If the receipts have stopped short for long, an acknowledgement was false or a receipt lost. */
    public synchronized void advanceTo(long slot) {
        if (slot <= now) return;
        if (now != NEVER) {
            long nanos = clock.nanos(Math.min(RING, slot - now));
            if (sent.carriesPayload) queue.advance(nanos);
            else if (session.isOpen()) out.advance(nanos);
        }
        now = slot;
        receiptOwed |= slot - receiptSlot >= KEEP_ALIVE_SLOTS;
        if (!out.isWaitingForReceipt()) lastProgress = slot;
        else if (slot - lastProgress > patienceSlots) out.sendAgain(out.acknowledged(), sent.bodyBytes(sending));
    }

    /** Whether both ends know each other, so that the streams flow. */
    public synchronized boolean isOpen() {
        return session.isOpen();
    }

    /** What it would send now, headers included. */
    public synchronized int backlogBytes() {
        if (!harq.hasRoom()) return (int) harq.dueBytes();
        long ready = session.isOpen() ? out.readyBytes() : 0;
        boolean receiptDue = receiptOwed || (in.next() != receiptSent && now - receiptSlot >= RECEIPT_SLOTS);
        int header = session.mustGreet() || noteOwed || (receiptDue && ready == 0) ? StreamHeader.BYTES : 0;
        return (int) Math.min(Integer.MAX_VALUE, harq.dueBytes() + ready + header);
    }

    public synchronized long queuedBytes() {
        return out.queuedBytes();
    }

    /** The bytes of both streams so far, in all sessions. */
    public synchronized long streamBytes() {
        return earlierStreamBytes + in.next() + out.acknowledged();
    }

    /** Whether any block waits for its acknowledgement. */
    public synchronized boolean isWaiting() {
        return harq.isWaiting();
    }

    /** Sets the MCS for a new block in a slot, as its place in the format's choices. */
    public synchronized void assign(long slot, int choice) {
        choices[place(slot)] = Math.min(choice, sent.choices().size() - 1);
    }

    private static int place(long slot) {
        return Math.floorMod(slot, RING);
    }

    @Override
    public synchronized Mcs sending() {
        return sending;
    }

    @Override
    protected synchronized void fill(long slotNumber, SentBlock block) {
        long slot = clock.count(slotNumber);
        HarqSender.HarqProcess process = harq.repeat(slot, out.acknowledged());
        if (process != null) {
            System.arraycopy(process.header, 0, block.bytes(), 0, StreamHeader.BYTES);
            out.read(process.offset, block.bytes(), StreamHeader.BYTES, process.used);
        } else if (harq.hasRoom()) {
            process = begin(slot, block);
        }
        ControlWord word = block.word;
        word.choice = process == null ? ControlWord.NO_BLOCK : process.choice;
        word.age = process == null ? 0 : (int) (slot - process.firstSlot);
        word.earlierTries = process == null ? 0 : process.tries - 1;
        block.mcs = sent.choices().get(process == null ? choices[place(slot)] : process.choice);
        if (process != null) {
            Arrays.fill(block.bytes(), StreamHeader.BYTES + process.used, sent.blockBytes(block.mcs), (byte) 0);
            sending = block.mcs;
        }
        if (sent.framing == Framing.SCHEDULED_UPLINK) report(slot - plan.grantDelay(), word);
    }

    private HarqSender.@Nullable HarqProcess begin(long slot, SentBlock block) {
        int choice = choices[place(slot)];
        int used = 0;
        if (session.mustGreet()) {
            session.greet(block.streamHeader);
        } else {
            if (!noteOwed) used = out.take(sent.bodyBytes(sent.choices().get(choice)));
            if (used == 0 && !noteOwed && !receiptOwed && in.next() == receiptSent) return null;
            out.read(out.taken(), block.bytes(), StreamHeader.BYTES, used);
            block.streamHeader.write(session.sendingKey(), used > 0 ? out.taken() : note, in.next(), used);
            receiptSent = in.next();
            receiptSlot = slot;
            receiptOwed = false;
            noteOwed = false;
        }
        // A block that is not full might as well be robust.
        while (choice > 0 && sent.bodyBytes(sent.choices().get(choice - 1)) >= used) choice--;
        HarqSender.HarqProcess process = harq.begin(slot, choice, out.taken(), used);
        System.arraycopy(block.bytes(), 0, process.header, 0, StreamHeader.BYTES);
        return process;
    }

    private void giveUp(HarqSender.HarqProcess process) {
        out.sendAgain(process.offset, process.used);
        receiptOwed = true;
        noteOwed |= process.used == 0 && note != NO_NOTE;
    }

    private void report(long newestSlot, ControlWord word) {
        word.acks = 0;
        word.sinrDb = Double.NaN;
        for (int back = ControlWord.ACK_SLOTS - 1; back >= 0; back--) {
            long slot = newestSlot - back;
            if (hasBlockOf(slot)) word.acks |= 1 << back;
            if (heardSlots[place(slot)] == slot) word.sinrDb = heardSinrsDb[place(slot)];
        }
        word.backlogBytes = backlogBytes();
        word.failures = failures;
    }

    public synchronized boolean hasBlockOf(long slot) {
        return ackedSlots[place(slot)] == slot;
    }

    /** Takes the other end's answer for one slot. Any earlier ones that are still open have been lost. */
    public synchronized void answer(long slot, boolean acked) {
        harq.answer(slot, acked ? 1 : 0, 1);
    }

    @Override
    public void expect(long slot, ReceivedBlock block) {
        block.combineWith(softStore, clock.count(slot));
    }

    @Override
    public synchronized void accept(ReceivedBlock block) {
        if (block.content() == ReceivedBlock.Content.NOTHING) return;
        long slot = block.dataSlot();
        if (received.framing == Framing.SCHEDULED_UPLINK)
            harq.answer(slot - plan.grantDelay(), block.word.acks, ControlWord.ACK_SLOTS);
        if (block.content() == ReceivedBlock.Content.WORD_ALONE) return;
        heardSlots[place(slot)] = slot;
        heardSinrsDb[place(slot)] = block.sinrDb();
        if (!block.isDecoded() && block.word.earlierTries == 0) failures = (failures + 1) % ControlWord.FAILURE_WRAP;
        if (block.content() == ReceivedBlock.Content.REPEAT || (block.isDecoded() && take(block))) {
            ackedSlots[place(slot)] = slot;
            softStore.finish(block.firstSlot());
        }
    }

    /** Returns whether the sender is done with the block. */
    private boolean take(ReceivedBlock block) {
        StreamHeader header = block.streamHeader;
        if (header.isGreeting()) {
            if (session.takeGreeting(header)) block.setOutcome(0, 0, restart());
            receiptOwed = true;
            return true;
        }
        if (!session.takeBlock(header, block.length())) return false;
        if (out.acknowledge(header.received(out.acknowledged()))) lastProgress = now;
        if (header.used() == 0) {
            if (block.firstSlot() > peerNoteSlot) peerNote = header.note();
            peerNoteSlot = Math.max(peerNoteSlot, block.firstSlot());
            return true;
        }
        long offset = header.offset(in.next());
        int added = in.add(offset, block.bytes(), StreamHeader.BYTES, header.used());
        if (added > 0)
            block.setOutcome(added, in.patternErrors(offset, block.bytes(), StreamHeader.BYTES, header.used()), 0);
        receiptOwed |= added == 0;
        return added >= 0;
    }

    private int restart() {
        earlierStreamBytes = streamBytes();
        harq.clear();
        out.restart();
        receiptSent = 0;
        noteOwed = note != NO_NOTE;
        peerNote = NO_NOTE;
        return in.restart();
    }

    /** Tells the other end a value of 24 bits that rarely changes. */
    public synchronized void setNote(int value) {
        noteOwed |= value != note;
        note = value;
    }

    public synchronized int peerNote() {
        return peerNote;
    }

    public synchronized long firstTriesAcked() {
        return harq.firstTriesAcked();
    }

    public synchronized long retransmissions() {
        return harq.retransmissions();
    }

    /** Packets that have left the queue, and that the other end has yet to confirm. */
    public synchronized int packetsInFlight() {
        return out.packetsInFlight();
    }

    /** Packets that were on their way when the other end restarted. */
    public synchronized long packetsAbandoned() {
        return out.packetsAbandoned();
    }
}
