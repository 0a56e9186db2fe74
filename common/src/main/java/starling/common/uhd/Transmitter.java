package starling.common.uhd;

import java.util.Arrays;
import starling.common.dsp.Signal;

/** A board's timed bursts. Each one ends, because the receiver is off the antenna until it does. */
final class Transmitter implements AutoCloseable {
    private static final double TIMEOUT_SECONDS = 0.1;

    // uhd_async_metadata_event_code_t
    private static final int UNDERFLOW = 2;
    private static final int PACKET_LOST = 4;
    private static final int LATE = 8;
    private static final int UNDERFLOW_IN_PACKET = 16;
    private static final int PACKET_LOST_IN_BURST = 32;

    private final BoardSettings settings;
    private final Faults faults;
    private final StreamBuffers buffers;
    private final Block streamer = Block.word();
    private final Block metadata = Block.word();
    private final Block event = Block.word();
    private final Block value = Block.word();
    private final Block text = new Block(1024);
    private final float[] interleaved = new float[2 * StreamBuffers.SAMPLES];
    private long busyUntil = Long.MIN_VALUE;

    Transmitter(BoardSettings settings, Faults faults) {
        this.settings = settings;
        this.faults = faults;
        // By default the rest of a late burst would go out at the wrong time.
        buffers = new StreamBuffers(settings.channels(), "underflow_policy=next_burst");
        LibUhd.uhd_tx_streamer_make(streamer.address);
        LibUhd.uhd_async_metadata_make(event.address);
    }

    void attach(Usrp usrp) {
        check(LibUhd.uhd_usrp_get_tx_stream(usrp.handle, buffers.arguments.address, streamer.asLong()));
    }

    void send(long time, Signal[] samples) {
        int length = samples[0].length();
        if (length == 0) return;
        // The board would drop the whole of a burst that starts inside the one before.
        int first = time < busyUntil ? (int) Math.min(length, busyUntil - time) : 0;
        boolean whole = first == 0;
        if (first < length) {
            whole &= sendFrom(first, time, samples);
            busyUntil = time + length + settings.tailSamples();
        }
        if (!whole) faults.add(Faults.Kind.CUT_BURSTS, 1);
        countEvents();
    }

    private boolean sendFrom(int first, long time, Signal[] samples) {
        int total = samples[0].length() + settings.tailSamples();
        for (int from = first; from < total; from += StreamBuffers.SAMPLES) {
            int count = Math.min(StreamBuffers.SAMPLES, total - from);
            for (int channel = 0; channel < samples.length; channel++) fill(channel, samples[channel], from, count);
            if (push(time + from, count, from == first, from + count == total) == count) continue;
            push(0, 0, false, true);
            return false;
        }
        return true;
    }

    /** Limits to full scale, beyond which libuhd's conversion may wrap round. */
    private void fill(int channel, Signal signal, int from, int count) {
        int present = Math.max(0, Math.min(count, signal.length() - from));
        int clipped = 0;
        for (int n = 0; n < present; n++) {
            float re = signal.re[from + n];
            float im = signal.im[from + n];
            if (Math.abs(re) > 1 || Math.abs(im) > 1) {
                re = Math.max(-1, Math.min(1, re));
                im = Math.max(-1, Math.min(1, im));
                clipped++;
            }
            interleaved[2 * n] = re;
            interleaved[2 * n + 1] = im;
        }
        Arrays.fill(interleaved, 2 * present, 2 * count, 0);
        buffers.put(channel, interleaved, count);
        faults.add(Faults.Kind.TX_CLIPPED_SAMPLES, clipped);
    }

    /** The C API cannot change metadata, so each call makes its own. */
    private long push(long time, int count, boolean starts, boolean ends) {
        LibUhd.uhd_tx_metadata_make(
                metadata.address,
                flag(starts),
                settings.seconds(time),
                settings.fraction(time),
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

    private void countEvents() {
        while (true) {
            check(LibUhd.uhd_tx_streamer_recv_async_msg(streamer.asLong(), event.address, 0, value.address));
            if (!value.asBoolean()) return;
            LibUhd.uhd_async_metadata_event_code(event.asLong(), value.address);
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
