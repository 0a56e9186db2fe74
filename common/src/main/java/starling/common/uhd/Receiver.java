package starling.common.uhd;

import starling.common.dsp.Signal;

/** A board's continuous receive stream. It holds the latest chunk, placed in time by the board's own stamp. */
final class Receiver implements AutoCloseable {
    private static final double TIMEOUT_SECONDS = 0.1;
    private static final int MAX_EMPTY_READS = 20;
    private static final int START_DELAY_MILLIS = 100;

    // uhd_rx_metadata_error_code_t
    private static final int NO_ERROR = 0;
    private static final int TIMEOUT = 1;
    private static final int LATE_COMMAND = 2;
    private static final int OVERFLOW = 8;

    // uhd_stream_cmd_t
    private static final int MODE = 0;
    private static final int AT_ONCE = 16;
    private static final int SECONDS = 24;
    private static final int FRACTION = 32;
    private static final int START = 'a';
    private static final int STOP = 'o';

    private final BoardSettings settings;
    private final BoardClock clock;
    private final Faults faults;
    private final StreamBuffers buffers;
    private final Block streamer = Block.word();
    private final Block metadata = Block.word();
    private final Block command = new Block(40);
    private final Block value = Block.word();
    private final Block fraction = Block.word();
    private final Block text = new Block(1024);
    private final float[] interleaved = new float[2 * StreamBuffers.SAMPLES];
    private boolean started;
    private boolean interrupted;
    private int emptyReads;
    private long chunkStart;
    private long chunkEnd;

    Receiver(BoardSettings settings, BoardClock clock, Faults faults) {
        this.settings = settings;
        this.clock = clock;
        this.faults = faults;
        buffers = new StreamBuffers(settings.channels(), "");
        LibUhd.uhd_rx_streamer_make(streamer.address);
        LibUhd.uhd_rx_metadata_make(metadata.address);
    }

    void attach(Usrp usrp) {
        check(LibUhd.uhd_usrp_get_rx_stream(usrp.handle, buffers.arguments.address, streamer.asLong()));
    }

    /** Two channels are aligned only by a timed start. */
    void start() {
        chunkStart = clock.now() + (settings.lockStep() ? 0 : settings.sampleRateHz() * START_DELAY_MILLIS / 1000);
        chunkEnd = chunkStart;
        command.bytes
                .putInt(MODE, START)
                .putLong(SECONDS, settings.seconds(chunkStart))
                .putDouble(FRACTION, settings.fraction(chunkStart));
        check(LibUhd.uhd_rx_streamer_issue_stream_cmd(streamer.asLong(), command.address));
        started = true;
    }

    long chunkStart() {
        return chunkStart;
    }

    long chunkEnd() {
        return chunkEnd;
    }

    /** Reads the next chunk, if it comes soon. It passes {@code end} only after a gap. */
    void readTowards(long end) {
        // After an error one sample tells where the stream resumes, and leaves the most time for the next burst.
        long wanted = interrupted ? 1 : Math.min(StreamBuffers.SAMPLES, end - chunkEnd);
        check(LibUhd.uhd_rx_streamer_recv(
                streamer.asLong(),
                buffers.pointers.address,
                wanted,
                metadata.address,
                TIMEOUT_SECONDS,
                (byte) 0,
                value.address));
        long count = value.asLong();
        LibUhd.uhd_rx_metadata_error_code(metadata.asLong(), value.address);
        int error = value.asInt();
        if (error != TIMEOUT) interrupted = error != NO_ERROR;
        if (count > 0) {
            LibUhd.uhd_rx_metadata_time_spec(metadata.asLong(), value.address, fraction.address);
            chunkStart = settings.time(value.asLong(), fraction.asDouble());
            faults.add(Faults.Kind.LOST_SAMPLES, Math.max(0, chunkStart - chunkEnd));
            chunkEnd = chunkStart + count;
            emptyReads = 0;
        } else if (!(error == TIMEOUT && settings.lockStep()) && ++emptyReads > MAX_EMPTY_READS) {
            throw new BoardException("it has stopped delivering samples");
        }
        switch (error) {
            case NO_ERROR, TIMEOUT -> {}
            // libuhd restarts the stream by itself.
            case OVERFLOW -> faults.add(Faults.Kind.OVERFLOWS, 1);
            case LATE_COMMAND -> {
                faults.add(Faults.Kind.LATE_STARTS, 1);
                start();
            }
            default -> faults.add(Faults.Kind.BAD_PACKETS, 1);
        }
    }

    /** Copies what the chunk has of the signals that start at {@code time}, and returns how many samples that is. */
    int copyInto(long time, Signal[] samples) {
        long from = Math.max(time, chunkStart);
        long to = Math.min(time + samples[0].length(), chunkEnd);
        if (to <= from) return 0;
        int count = (int) (to - from);
        int offset = (int) (from - time);
        for (int channel = 0; channel < samples.length; channel++) {
            buffers.get(channel, (int) (from - chunkStart), interleaved, count);
            float[] re = samples[channel].re;
            float[] im = samples[channel].im;
            for (int n = 0; n < count; n++) {
                re[offset + n] = interleaved[2 * n];
                im[offset + n] = interleaved[2 * n + 1];
            }
        }
        return count;
    }

    private void check(int status) {
        if (status == 0) return;
        LibUhd.uhd_rx_streamer_last_error(streamer.asLong(), text.address, text.size());
        throw new BoardException("cannot receive: " + text.asText());
    }

    @Override
    public void close() {
        command.bytes.putInt(MODE, STOP).put(AT_ONCE, (byte) 1);
        // A board that is gone cannot be stopped, and need not be.
        if (started) LibUhd.uhd_rx_streamer_issue_stream_cmd(streamer.asLong(), command.address);
        LibUhd.uhd_rx_streamer_free(streamer.address);
        LibUhd.uhd_rx_metadata_free(metadata.address);
    }
}
