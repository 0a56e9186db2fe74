package starling.testbed.air;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import starling.common.cell.AirSettings;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.phy.dsp.Signal;

/**
 * Runs a medium in lock-step with its stations. Time moves only when every one of them waits for samples, and then to
 * the end of the earliest request: all that could be heard in it has been sent by then.
 */
public final class SimulatedAir {
    private final Cell cell;
    private final Medium medium;
    private final long endTime;
    private final ReentrantLock lock = new ReentrantLock();
    private final Map<Station, Antenna> joined = new HashMap<>();
    private final Map<Station, Integer> starts = new HashMap<>();
    private final boolean impaired;
    private final Set<Station> awaited;
    private volatile long now;
    private volatile boolean ranOut;
    private boolean stopped;

    /** Time starts once all the cell's stations have joined. With {@code frames} 0 it does not end by itself. */
    public SimulatedAir(Cell cell, long frames) {
        this.cell = cell;
        impaired = cell.air().impairments() == AirSettings.Impairments.B210;
        medium = new Medium(cell, Propagation.of(cell));
        endTime = frames == 0 ? Long.MAX_VALUE : frames * frameSamples();
        awaited = new LinkedHashSet<>(Station.allOf(cell));
    }

    private long frameSamples() {
        return cell.numerology().frameSamples();
    }

    /** Whole and part frames that have passed. */
    public long frames() {
        return (now + frameSamples() - 1) / frameSamples();
    }

    /** Empty if the station is on the air already. */
    public Optional<Device> join(Station station) {
        return locked(() -> {
            if (joined.containsKey(station)) return Optional.empty();
            awaited.remove(station);
            return Optional.of(attach(station, now));
        });
    }

    private Device attach(Station station, long from) {
        Antenna antenna = new Antenna(station, from);
        joined.put(station, antenna);
        int earlierStarts = starts.merge(station, 1, Integer::sum) - 1;
        return impaired ? new B210Model(cell, station, earlierStarts, antenna, medium.noiseDeviation()) : antenna;
    }

    /** Makes the station's device end at a frame. Returns false if the air ends before that. */
    public boolean switchOffAt(Station station, long frame) {
        return frame * frameSamples() < endTime
                && locked(() -> {
                    requireNonNull(joined.get(station)).offAt = frame * frameSamples();
                    return true;
                });
    }

    /** Replaces the station's device with one that starts at a frame. Time waits for it, so that runs repeat. */
    public Device switchOnAt(Station station, long frame) {
        return locked(() -> attach(station, frame * frameSamples()));
    }

    /** The stations without which time does not start. */
    public List<Station> awaited() {
        return locked(() -> List.copyOf(awaited));
    }

    /** Whether the last frame has passed, or the air was stopped, and every station has left. */
    public boolean isOver() {
        return locked(() -> joined.isEmpty() && (stopped || ranOut));
    }

    public boolean isStopped() {
        return locked(() -> stopped);
    }

    public void stop() {
        locked(() -> {
            stopped = true;
            joined.values().forEach(antenna -> antenna.turn.signal());
            return true;
        });
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    private void advanceIfAllWait() {
        if (!awaited.isEmpty() || joined.isEmpty() || !joined.values().stream().allMatch(antenna -> antenna.waiting))
            return;
        medium.forgetBefore(joined.values().stream()
                .mapToLong(antenna -> antenna.from)
                .min()
                .orElseThrow());
        now = Math.max(
                now,
                joined.values().stream().mapToLong(antenna -> antenna.to).min().orElseThrow());
        for (Antenna antenna : joined.values()) {
            if (antenna.to > now) continue;
            antenna.waiting = false;
            antenna.turn.signal();
        }
    }

    private final class Antenna implements Device {
        private final Station station;
        private final Condition turn = lock.newCondition();
        private final long joinedAt;
        private volatile long offAt = endTime;
        private boolean waiting;
        private long from;
        private long to;

        Antenna(Station station, long joinedAt) {
            this.joinedAt = joinedAt;
            this.station = station;
        }

        @Override
        public boolean isLockStep() {
            return true;
        }

        @Override
        public long now() {
            return joinedAt;
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            long end = time + samples[0].length();
            if (end > endTime) ranOut = true;
            boolean granted = end <= offAt && locked(() -> awaitTurn(time, end));
            // With impairments, the noise comes after the receive chain's gain.
            if (granted && impaired) medium.receiveWithoutNoise(station, time, samples);
            else if (granted) medium.receive(station, time, samples);
            return granted ? Reception.WHOLE : Reception.ENDED;
        }

        private boolean awaitTurn(long time, long end) {
            // Once the others have left, a station would get every turn at once, and never learn of the stop.
            if (stopped) return false;
            from = time;
            to = end;
            waiting = true;
            advanceIfAllWait();
            while (waiting && !stopped) turn.awaitUninterruptibly();
            return !waiting;
        }

        @Override
        public void transmit(long time, Signal[] samples) {
            medium.transmit(station, time, samples);
        }

        @Override
        public void close() {
            locked(() -> {
                joined.remove(station, this);
                advanceIfAllWait();
                return true;
            });
        }
    }
}
