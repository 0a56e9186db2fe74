package starling.common.device.uhd;

import starling.common.phy.dsp.Signal;

/** A board's continuous receive stream. It holds the latest chunk, placed in time by the board's own stamp. */
final class Receiver implements AutoCloseable {
    private static final double TIMEOUT_SECONDS = 0.1;
    private static final int MAX_EMPTY_READS = 20;
    private static final int START_DELAY_MILLIS = 100;
    private static final int TRIAL_DELAY_MILLIS = 20;
    private static final int RESTART_DELAY_MILLIS = 5;

    /** Time stands still in lock-step, so a start needs only to be clear of the samples that were read. */
    private static final int LOCK_STEP_DELAY_SAMPLES = 64;

    private static final int MAX_MISSED_STARTS = 64;
    private static final long NONE = Long.MIN_VALUE;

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
    private boolean started;
    private boolean interrupted;
    private boolean draining;
    private int emptyReads;
    private int missedStarts;

    /** The time of the start whose first sample has yet to come. */
    private long commandedTicks = NONE;

    /** How long after a timed start the first sample is stamped. A B210's depends on its decimation. */
    private long latencyTicks;

    private long lastStamp = NONE;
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

    /** Trial starts measure the latency, which is longer the first time after a reset, so that this one lands on a sample. */
    void start(Usrp usrp) {
        int trials = 0;
        do {
            startIn(TRIAL_DELAY_MILLIS);
            while (!(read(draining ? StreamBuffers.SAMPLES : 1) > 0 && takeStamp())) usrp.throwIfClosing();
            check(stop());
        } while (!isOnSample() || ++trials < 2);
        chunkStart = startIn(START_DELAY_MILLIS);
        chunkEnd = chunkStart;
    }

    /** Channels are aligned only by a timed start. Returns the first sample's time. */
    private long startIn(int millis) {
        Timebase timebase = clock.timebase;
        long first = clock.now()
                + (settings.lockStep() ? LOCK_STEP_DELAY_SAMPLES : settings.sampleRateHz() * millis / 1000)
                + timebase.samples(latencyTicks);
        commandedTicks = timebase.ticksOf(first) - latencyTicks;
        command.bytes
                .putInt(MODE, START)
                .put(AT_ONCE, (byte) 0)
                .putLong(SECONDS, timebase.seconds(commandedTicks))
                .putDouble(FRACTION, timebase.fraction(commandedTicks));
        check(LibUhd.uhd_rx_streamer_issue_stream_cmd(streamer.asLong(), command.address));
        started = true;
        return first;
    }

    private int stop() {
        command.bytes.putInt(MODE, STOP).put(AT_ONCE, (byte) 1);
        return LibUhd.uhd_rx_streamer_issue_stream_cmd(streamer.asLong(), command.address);
    }

    long chunkStart() {
        return chunkStart;
    }

    long chunkEnd() {
        return chunkEnd;
    }

    /** Reads the next chunk, and returns whether one came soon. It passes {@code end} only after a gap. */
    boolean readTowards(long end) {
        // After an error one sample tells where the stream resumes, and leaves the most time for the next burst.
        long count = read(interrupted && !draining ? 1 : Math.min(StreamBuffers.SAMPLES, end - chunkEnd));
        if (count == 0) return false;
        chunkStart = chunkEnd;
        if (!takeStamp()) return false;
        // After an overflow libuhd starts again at any tick. Between two samples that would shift the receiver against
        // the transmitter, and so undo the calibration.
        if (!isOnSample()) {
            check(stop());
            startIn(RESTART_DELAY_MILLIS);
            return false;
        }
        interrupted = false;
        chunkStart = clock.timebase.samples(lastStamp);
        faults.add(Faults.Kind.LOST_SAMPLES, Math.max(0, chunkStart - chunkEnd));
        chunkEnd = chunkStart + count;
        return true;
    }

    /** Returns how many samples came. */
    private long read(long wanted) {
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
        interrupted |= error != TIMEOUT && error != NO_ERROR;
        if (count > 0) {
            emptyReads = 0;
        } else if (!(error == TIMEOUT && settings.lockStep()) && ++emptyReads > MAX_EMPTY_READS) {
            throw new BoardException("it has stopped delivering samples");
        }
        switch (error) {
            case NO_ERROR, TIMEOUT -> {}
            // libuhd restarts the stream by itself.
            case OVERFLOW -> {
                faults.add(Faults.Kind.OVERFLOWS, 1);
                commandedTicks = NONE;
            }
            case LATE_COMMAND -> {
                faults.add(Faults.Kind.LATE_STARTS, 1);
                startIn(START_DELAY_MILLIS);
            }
            default -> faults.add(Faults.Kind.BAD_PACKETS, 1);
        }
        return count;
    }

    /** Reads the time of the samples that came. False if they are left over from before the last start. */
    private boolean takeStamp() {
        LibUhd.uhd_rx_metadata_time_spec(metadata.asLong(), value.address, fraction.address);
        long ticks = clock.timebase.ticks(value.asLong(), fraction.asDouble());
        if (ticks <= lastStamp) throw new BoardException("its time has jumped back");
        lastStamp = ticks;
        draining = ticks < commandedTicks;
        if (draining) return false;
        if (commandedTicks != NONE) latencyTicks = ticks - commandedTicks;
        commandedTicks = NONE;
        return true;
    }

    private boolean isOnSample() {
        boolean onSample = clock.timebase.isOnSample(lastStamp);
        missedStarts = onSample ? 0 : missedStarts + 1;
        if (missedStarts < MAX_MISSED_STARTS) return onSample;
        throw new BoardException("its stream has started between two samples " + MAX_MISSED_STARTS
                + " times in a row. Give its device a master_clock_rate equal to the sample rate");
    }

    /** Copies what the chunk has of the signals that start at {@code time}, and returns how many samples that is. */
    int copyInto(long time, Signal[] samples) {
        long from = Math.max(time, chunkStart);
        long to = Math.min(time + samples[0].length(), chunkEnd);
        if (to <= from) return 0;
        int count = (int) (to - from);
        int offset = (int) (from - time);
        for (int channel = 0; channel < samples.length; channel++) {
            buffers.get(channel, (int) (from - chunkStart), samples[channel], offset, count);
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
        // A board that is gone cannot be stopped, and need not be.
        if (started) stop();
        LibUhd.uhd_rx_streamer_free(streamer.address);
        LibUhd.uhd_rx_metadata_free(metadata.address);
    }
}
