package starling.common.uhd;

import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.InputException;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Station;
import starling.common.dsp.Signal;
import starling.common.runtime.StopSignal;
import starling.common.runtime.Throttle;

/**
 * A USRP B210. A board that fails is opened again, for as long as it takes, and its user sees a gap. The lock keeps
 * {@link #close} from freeing handles that are in use.
 */
public final class UhdDevice implements Device {
    private static final Logger LOG = LoggerFactory.getLogger(UhdDevice.class);
    private static final long RETRY_NANOS = 500_000_000;
    private static final double MAX_RECEIVE_GAIN_DB = 76;

    private final BoardSettings settings;
    private final Faults faults;
    private final LevelWatch levels;
    private final double[] receiveGainsDb;
    private final StopSignal closing = new StopSignal();
    private @Nullable Board board;
    private long now;

    /** Throws {@link InputException}, saying what to do, if the board cannot be brought up. */
    public UhdDevice(Cell cell, Station station) {
        settings = BoardSettings.of(cell, station);
        faults = new Faults(settings.label());
        levels = new LevelWatch(settings, faults);
        receiveGainsDb = new double[settings.channels()];
        Arrays.fill(receiveGainsDb, settings.receiveGainDb());
        LibUhd.require();
        try {
            board = new Board(settings, receiveGainsDb, faults, closing);
        } catch (BoardException e) {
            throw new InputException(settings.label() + ": " + e.getMessage());
        }
        now = board.receiver.chunkStart();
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
                Board open = board;
                if (open != null) return read(open.receiver, time, samples);
                reopen();
            } catch (BoardException e) {
                abandon(e);
            }
        }
        return Reception.ENDED;
    }

    private Reception read(Receiver receiver, long time, Signal[] samples) {
        long end = time + samples[0].length();
        int copied = receiver.copyInto(time, samples);
        while (receiver.chunkEnd() < end) {
            if (closing.isRequested()) return Reception.ENDED;
            long before = receiver.chunkEnd();
            receiver.readTowards(end);
            if (receiver.chunkEnd() != before) copied += receiver.copyInto(time, samples);
        }
        now = Math.max(end, receiver.chunkStart());
        if (copied < samples[0].length() || now > end) return Reception.GAP;
        levels.inspect(samples);
        return Reception.WHOLE;
    }

    private void abandon(BoardException cause) {
        LOG.warn("{} failed, and will be opened again: {}", settings.label(), cause.getMessage());
        release();
    }

    private void reopen() {
        Throttle notice = new Throttle();
        do {
            try {
                Board opened = new Board(settings, receiveGainsDb, faults, closing);
                board = opened;
                faults.add(Faults.Kind.REOPENINGS, 1);
                faults.add(Faults.Kind.LOST_SAMPLES, Math.max(0, opened.receiver.chunkStart() - now));
                return;
            } catch (BoardException e) {
                if (notice.isDue()) LOG.warn("{} is not back yet: {}", settings.label(), e.getMessage());
            }
        } while (!closing.await(RETRY_NANOS));
    }

    @Override
    public synchronized void transmit(long time, Signal[] samples) {
        try {
            if (board != null) {
                board.transmitter.send(time, samples);
                return;
            }
        } catch (BoardException e) {
            abandon(e);
        }
        if (!closing.isRequested()) faults.add(Faults.Kind.CUT_BURSTS, 1);
    }

    /** The gain moves in whole decibels, and is kept when the board is opened again. */
    @Override
    public synchronized double offsetReceiveGain(int antenna, double decibels) {
        double gainDb = Math.max(0, Math.min(MAX_RECEIVE_GAIN_DB, Math.rint(settings.receiveGainDb() + decibels)));
        try {
            if (board != null && gainDb != receiveGainsDb[antenna]) {
                board.frontend.setReceiveGain(antenna, gainDb);
                receiveGainsDb[antenna] = gainDb;
            }
        } catch (BoardException e) {
            abandon(e);
        }
        return receiveGainsDb[antenna] - settings.receiveGainDb();
    }

    @Override
    public Map<String, Long> counters() {
        return faults.snapshot();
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
