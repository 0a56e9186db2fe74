package starling.common.device.uhd;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.OwnBursts;
import starling.common.device.Reading;
import starling.common.device.Transceiver;
import starling.common.device.Trouble;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Throttle;

/**
 * A USRP. A board that is absent or fails is opened again, for as long as it takes, and its user sees a gap. The
 * lock keeps {@link #close} from freeing handles that are in use.
 */
public final class UhdDevice implements Transceiver {
    private static final Logger LOG = LoggerFactory.getLogger(UhdDevice.class);
    private static final long RETRY_NANOS = 500_000_000;
    private static final Duration LONGEST_STEP = Duration.ofSeconds(30);

    private final BoardSettings settings;
    private final Faults faults;
    private final LevelWatch levels;
    private final OwnBursts bursts = new OwnBursts();
    private final Gains gains;
    private final Consumer<Frontend> applyingGains;
    private final Progress progress;
    private final RecentLeast marginNanos = new RecentLeast();
    private final Map<Reading, Double> readings = new ConcurrentHashMap<>(Map.of(Reading.STREAMING, 0.0));
    private final AtomicInteger openings = new AtomicInteger();
    private final StopSignal closing = new StopSignal();
    private volatile @Nullable Trouble trouble;
    private @Nullable Board board;
    private int tailSamples;
    private long now;

    /** The time up to which samples may be waited for while a burst is open. */
    private long burstOpenUntil;

    /** Throws {@link InputException}, saying what to do, for a cell that boards cannot run, or without libuhd. */
    public UhdDevice(Cell cell, Station station) {
        settings = BoardSettings.of(cell, station);
        faults = new Faults(settings.label());
        levels = new LevelWatch(settings, faults);
        gains = new Gains(settings);
        applyingGains = frontend -> frontend.apply(gains);
        progress = new Progress(settings.label(), LONGEST_STEP);
        LibUhd.require();
        if (!settings.lockStep()) SampleKernels.warmUp();
    }

    /** Throws {@link InputException} if the board is there and refuses a setting. */
    @Override
    public synchronized boolean start() {
        if (board == null) open();
        if (board == null) return false;
        now = Math.max(now, board.hold.toCell(board.receiver.chunkStart()));
        return true;
    }

    private void open() {
        Throttle notice = new Throttle();
        while (!closing.isRequested()) {
            try {
                board = new Board(settings, gains, faults, readings, progress, closing);
                trouble = null;
                readings.put(Reading.STREAMING, 1.0);
                if (openings.getAndIncrement() == 0) return;
                faults.add(Faults.Kind.REOPENINGS, 1);
                faults.add(Faults.Kind.LOST_SAMPLES, Math.max(0, board.hold.toCell(board.receiver.chunkStart()) - now));
                return;
            } catch (BoardException e) {
                if (closing.isRequested()) return;
                if (e.isRefusal && openings() == 0) throw new InputException(settings.label() + ": " + e.getMessage());
                boolean isNews = note(e);
                if (notice.isDue() || isNews) LOG.warn("Waiting for {}: {}", settings.label(), e.getMessage());
            } finally {
                progress.end();
            }
            closing.await(RETRY_NANOS);
        }
    }

    /** Returns whether the trouble is another than before. */
    private boolean note(BoardException cause) {
        Trouble before = trouble;
        trouble = cause.trouble();
        readings.put(Reading.STREAMING, 0.0);
        if (cause.kind == Trouble.Kind.REFERENCE) readings.put(Reading.REFERENCE_LOCKED, 0.0);
        return !cause.trouble().equals(before);
    }

    @Override
    public boolean isLockStep() {
        return settings.lockStep();
    }

    @Override
    public long now() {
        return now;
    }

    @Override
    public synchronized Reception receive(long time, Signal[] samples) {
        for (Signal signal : samples) signal.clear();
        while (!closing.isRequested()) {
            try {
                if (board != null) return read(board, time, samples);
                open();
            } catch (BoardException e) {
                abandon(e);
            }
        }
        return Reception.ENDED;
    }

    private Reception read(Board open, long time, Signal[] samples) {
        Receiver receiver = open.receiver;
        int length = samples[0].length();
        if (open.transmitter.isOpen() && time + length > burstOpenUntil) {
            marginNanos.add(open.watch.nanosUntil(open.transmitter.sentUntil()));
            open.transmitter.endBurst();
        }
        long start = open.hold.toBoard(time);
        long end = start + length;
        int copied = receiver.copyInto(start, samples);
        while (receiver.chunkEnd() < end) {
            if (closing.isRequested()) return Reception.ENDED;
            open.watch.throwIfFailed();
            if (receiver.readTowards(end)) copied += receiver.copyInto(start, samples);
        }
        boolean passed = receiver.chunkStart() > end;
        now = passed ? open.hold.toCell(receiver.chunkStart()) : time + length;
        if (copied < length || passed) return Reception.GAP;
        if (!bursts.overlap(time, length)) levels.inspect(samples);
        return Reception.WHOLE;
    }

    private void abandon(BoardException cause) {
        LOG.warn("{} failed, and will be opened again: {}", settings.label(), cause.getMessage());
        note(cause);
        release();
    }

    @Override
    public synchronized void transmit(long time, Signal[] samples) {
        try {
            if (board != null) {
                long start = board.hold.toBoard(time);
                board.transmitter.send(start, samples, tailSamples);
                // A burst that continues this one is handed over in the next slot, perhaps from early in this to late
                // in that.
                burstOpenUntil = Math.min(
                        time + samples[0].length(), now + settings.numerology().slotSamples() * 15L / 8);
                bursts.add(time, time + samples[0].length() + 2L * tailSamples);
                marginNanos.add(board.watch.nanosUntil(start));
                return;
            }
        } catch (BoardException e) {
            abandon(e);
        }
        if (!closing.isRequested()) faults.add(Faults.Kind.CUT_BURSTS, 1);
    }

    @Override
    public synchronized void setBurstTail(int samples) {
        tailSamples = samples;
    }

    @Override
    public synchronized void setReceiveGain(double decibels) {
        gains.setReceive(decibels);
        applyGains();
    }

    @Override
    public synchronized double maxReceiveGainDb() {
        return gains.mostReceive();
    }

    @Override
    public synchronized boolean trackDc() {
        adjust(frontend -> frontend.trackDc(true));
        return true;
    }

    /** The gain moves in whole decibels. */
    @Override
    public synchronized double offsetReceiveGain(int antenna, double decibels) {
        double offset = gains.offsetReceive(antenna, decibels);
        applyGains();
        return offset;
    }

    @Override
    public synchronized void mute(boolean muted) {
        gains.muted = muted;
        applyGains();
    }

    @Override
    public synchronized double lowerTransmitGain(double decibels) {
        double lowered = gains.lowerTransmit(decibels);
        applyGains();
        return lowered;
    }

    private void applyGains() {
        adjust(applyingGains);
    }

    private void adjust(Consumer<Frontend> change) {
        try {
            if (board != null) change.accept(board.frontend);
        } catch (BoardException e) {
            abandon(e);
        }
    }

    @Override
    public int openings() {
        return openings.get();
    }

    @Override
    public Map<String, Long> counters() {
        return faults.snapshot();
    }

    @Override
    public Map<Reading, Double> readings() {
        Map<Reading, Double> known = new EnumMap<>(Reading.class);
        known.putAll(readings);
        double margin = marginNanos.get();
        if (Double.isFinite(margin)) known.put(Reading.TX_MARGIN_US, Math.rint(margin / 1000));
        return known;
    }

    @Override
    public Optional<Trouble> trouble() {
        return progress.trouble().or(() -> Optional.ofNullable(trouble));
    }

    @Override
    public void close() {
        closing.request();
        release();
    }

    private synchronized void release() {
        if (board != null) board.close();
        board = null;
    }
}
