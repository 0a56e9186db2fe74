package starling.common.device.uhd;

import starling.common.phy.dsp.Signal;

/**
 * A board's timed bursts. Each one ends, because the receiver is off the antenna until it does. The FPGA drops a burst
 * that starts where the last one ended, so where the slot pattern has such bursts, each is left open for the next to
 * continue.
 */
final class Transmitter implements AutoCloseable {
    private static final double TIMEOUT_SECONDS = 0.1;

    /** What the FPGA needs between two bursts, at any decimation. */
    private static final int GAP_SAMPLES = 2;

    // uhd_async_metadata_event_code_t
    private static final int BURST_DONE = 1;
    private static final int UNDERFLOW = 2;
    private static final int PACKET_LOST = 4;
    private static final int LATE = 8;
    private static final int UNDERFLOW_IN_PACKET = 16;
    private static final int PACKET_LOST_IN_BURST = 32;

    private final Timebase timebase;
    private final Faults faults;
    private final StreamBuffers buffers;
    private final Block streamer = Block.word();
    private final Block metadata = Block.word();
    private final Block event = Block.word();
    private final Block value = Block.word();
    private final Block text = new Block(1024);
    private final Signal[] zeros;
    private final boolean leavesOpen;

    /** A UE's clock moves its bursts by a sample now and then, which takes nothing but a part of the prefix. */
    private final int harmlessOverlap;

    private long sentUntil = Long.MIN_VALUE;
    private boolean open;
    private int openTail;

    Transmitter(BoardSettings settings, Timebase timebase, Faults faults) {
        this.timebase = timebase;
        this.faults = faults;
        zeros = Signal.array(settings.channels(), 0);
        leavesOpen = settings.sendsBackToBack();
        harmlessOverlap = settings.numerology().earlySamples();
        // By default the rest of a late burst would go out at the wrong time.
        buffers = new StreamBuffers(settings.channels(), "underflow_policy=next_burst");
        LibUhd.uhd_tx_streamer_make(streamer.address);
        LibUhd.uhd_async_metadata_make(event.address);
    }

    void attach(Usrp usrp) {
        check(LibUhd.uhd_usrp_get_tx_stream(usrp.handle, buffers.arguments.address, streamer.asLong()));
    }

    void send(long time, Signal[] samples, int tailSamples) {
        int length = samples[0].length();
        if (length == 0) return;
        if (open && time >= sentUntil + openTail + GAP_SAMPLES) endBurst();
        boolean continues = open;
        long earliest = continues ? sentUntil : sentUntil + GAP_SAMPLES;
        int first = time < earliest ? (int) Math.min(length, earliest - time) : 0;
        boolean whole = first <= (continues ? harmlessOverlap : 0);
        if (continues && time > sentUntil) whole &= sendPart(zeros, 0, (int) (time - sentUntil), sentUntil, false);
        if (first < length && open == continues)
            whole &= sendPart(samples, first, leavesOpen ? length : length + tailSamples, time, !leavesOpen);
        openTail = tailSamples;
        for (Signal signal : samples) faults.add(Faults.Kind.TX_CLIPPED_SAMPLES, SampleKernels.countBeyond(signal, 1));
        if (!whole) faults.add(Faults.Kind.CUT_BURSTS, 1);
        // The board drops the rest of a burst that has failed, and so would drop all that continue it.
        if (countEvents()) endBurst();
    }

    boolean isOpen() {
        return open;
    }

    /** The time that follows the last sample handed over. */
    long sentUntil() {
        return sentUntil;
    }

    /** Ends a burst that was left open, if there is one. */
    void endBurst() {
        if (open && !sendPart(zeros, 0, Math.max(1, openTail), sentUntil, true)) faults.add(Faults.Kind.CUT_BURSTS, 1);
    }

    /** Sends a part of signals that start at {@code time}. After a time-out it ends the burst, and returns false. */
    private boolean sendPart(Signal[] samples, int first, int total, long time, boolean ends) {
        sentUntil = time + total;
        for (int from = first; from < total; from += StreamBuffers.SAMPLES) {
            int count = Math.min(StreamBuffers.SAMPLES, total - from);
            for (int channel = 0; channel < samples.length; channel++)
                buffers.put(channel, samples[channel], from, count);
            boolean last = ends && from + count == total;
            boolean taken = push(time + from, count, !open, last) == count;
            open = taken && !last;
            if (taken) continue;
            push(0, 0, false, true);
            return false;
        }
        return true;
    }

    /** The C API cannot change metadata, so each call makes its own. */
    private long push(long time, int count, boolean starts, boolean ends) {
        LibUhd.uhd_tx_metadata_make(
                metadata.address,
                flag(starts),
                timebase.seconds(timebase.ticksOf(time)),
                timebase.fraction(timebase.ticksOf(time)),
                flag(starts),
                flag(ends));
        int status = LibUhd.uhd_tx_streamer_send(
                streamer.asLong(), buffers.pointers.address, count, metadata.address, TIMEOUT_SECONDS, value.address);
        LibUhd.uhd_tx_metadata_free(metadata.address);
        check(status);
        return value.asLong();
    }

    private static byte flag(boolean set) {
        return (byte) (set ? 1 : 0);
    }

    /** Returns whether a burst has failed. */
    private boolean countEvents() {
        boolean failed = false;
        while (true) {
            check(LibUhd.uhd_tx_streamer_recv_async_msg(streamer.asLong(), event.address, 0, value.address));
            if (!value.asBoolean()) return failed;
            LibUhd.uhd_async_metadata_event_code(event.asLong(), value.address);
            failed |= value.asInt() != BURST_DONE;
            switch (value.asInt()) {
                case LATE -> faults.add(Faults.Kind.LATE_BURSTS, 1);
                case UNDERFLOW, UNDERFLOW_IN_PACKET -> faults.add(Faults.Kind.UNDERFLOWS, 1);
                case PACKET_LOST, PACKET_LOST_IN_BURST -> faults.add(Faults.Kind.LOST_TX_PACKETS, 1);
                default -> {}
            }
        }
    }

    private void check(int status) {
        if (status == 0) return;
        LibUhd.uhd_tx_streamer_last_error(streamer.asLong(), text.address, text.size());
        throw new BoardException("cannot transmit: " + text.asText());
    }

    @Override
    public void close() {
        LibUhd.uhd_tx_streamer_free(streamer.address);
        LibUhd.uhd_async_metadata_free(event.address);
    }
}
