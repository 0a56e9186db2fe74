package starling.ue;

import java.util.Optional;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.device.Device;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Pss;
import starling.common.phy.frame.SlotFormat;
import starling.common.platform.runtime.Throttle;

/** Steers a UE's clock by the beacon, through the states searching, unlocked and locked. */
final class Synchroniser {
    private static final Logger LOG = LoggerFactory.getLogger(Synchroniser.class);

    /** The gap between these two is the hysteresis. */
    private static final double LOCK_HZ = 100;

    private static final double UNLOCK_HZ = 250;

    /** Noise passes this many of its deviations in few of a thousand readings. */
    private static final double BY_CHANCE = 3;
    /** A locked UE believes that it is off only after so many wild readings in a row. */
    private static final int WILD_UNTIL_UNLOCK = 3;

    /** A lone PSS's mean coarse offset is corrected at once from here on. */
    private static final double CLEAR_OFFSET_HZ = 750;

    private static final int AVERAGED_COARSE_READINGS = 16;
    /** Or a whole round of the beams, if that is more. */
    private static final int MISSES_UNTIL_SEARCH = 3;

    private static final double LOCKED_TIMING_GAIN = 0.5;
    private static final double LOCKED_FREQUENCY_GAIN = 0.25;

    /** The search covers this share of the carrier either way: a UE's crystal at its worst, and a margin. */
    private static final double LARGEST_OFFSET = 3e-6;

    private static final double SEARCH_STEP_HZ = Numerology.BASE_SPACING_HZ / 4.0;

    enum State {
        SEARCHING,
        UNLOCKED,
        LOCKED
    }

    private final String name;
    private final Numerology numerology;
    private final SlotFormat format;
    private final CellClock clock;
    private final PssSearch search;
    private final BeaconMeter meter;
    private final int beams;
    private final RecentBeacons recent;
    private final OffsetFilter offset = new OffsetFilter();
    private final Signal[] cycle;
    private final Signal[] part;
    private final Throttle notice = new Throttle();
    private volatile State state = State.SEARCHING;
    private int misses;
    private int wildReadings;
    private int readings;
    private double meanOffsetHz;

    Synchroniser(Cell cell, Cell.Ue ue, CellClock clock) {
        this.clock = clock;
        name = ue.name();
        numerology = cell.numerology();
        format = cell.slot();
        int steps = (int) Math.ceil(LARGEST_OFFSET * cell.rf().carrierHz() / SEARCH_STEP_HZ);
        search = new PssSearch(
                numerology.fftSize(),
                cell.id(),
                IntStream.rangeClosed(-steps, steps)
                        .mapToDouble(i -> i * SEARCH_STEP_HZ)
                        .toArray());
        meter = new BeaconMeter(cell, ue.antennas());
        beams = meter.isPaired() ? Pss.BEAMS : 1;
        recent = new RecentBeacons(beams);
        part = Signal.array(ue.antennas(), numerology.slotSamples());
        cycle = Signal.array(ue.antennas(), (format.cycleSlots() + 1) * numerology.slotSamples());
    }

    State state() {
        return state;
    }

    int searchSamples() {
        return cycle[0].length();
    }

    /** Listens for a little over one cycle. If it finds the beacon, it sets the clock so that this is its slot. */
    Device.Reception search(Device device, long time, long beaconSlot) {
        search.begin();
        // Slot by slot, so that the device's buffer is never left for longer than one slot's work.
        for (int done = 0; done < searchSamples(); done += numerology.slotSamples()) {
            Device.Reception reception = device.receive(time + done, part);
            if (reception != Device.Reception.WHOLE) return reception;
            for (int i = 0; i < cycle.length; i++) {
                part[i].add(Phases.sum(part[i], 0, part[i].length()).times(-1.0 / part[i].length()));
                part[i].copyTo(0, cycle[i], done, part[i].length());
            }
            search.scan(cycle, done + numerology.slotSamples());
        }
        Optional<PssSearch.Match> match = search.finish(cycle);
        if (match.isPresent()) {
            int position = format.beaconPositions().get(0);
            clock.set(
                    beaconSlot,
                    time + match.get().start() - numerology.symbolStart(position) - numerology.prefixSamples(position),
                    match.get().offsetHz());
            enter(State.UNLOCKED);
        } else if (notice.isDue()) {
            LOG.info("{} hears no beacon, and goes on searching", name);
        }
        return Device.Reception.WHOLE;
    }

    private void enter(State next) {
        state = next;
        misses = 0;
        wildReadings = 0;
        readings = 0;
        meanOffsetHz = 0;
        meter.forgetEarlier();
        if (next == State.LOCKED) return;
        recent.clear();
        offset.forget();
    }

    void restart() {
        enter(State.SEARCHING);
    }

    void skipBeacon() {
        meter.forgetEarlier();
    }

    void track(long slot, SlotWindow beacon) {
        BeaconMeter.Reading reading = meter.read(beacon).orElse(null);
        if (reading == null) {
            recent.add(0, 0);
            if (++misses < Math.max(MISSES_UNTIL_SEARCH, beams)) return;
            if (state == State.LOCKED) LOG.warn("{} lost the beacon, and searches again", name);
            enter(State.SEARCHING);
            return;
        }
        misses = 0;
        if (meter.isPaired()) trackPair(slot, reading);
        else if (state == State.LOCKED) followLone(slot, reading);
        else pullInLone(slot, reading);
    }

    private void trackPair(long slot, BeaconMeter.Reading reading) {
        double deviationHz =
                OffsetFilter.deviationHz(reading.noiseHz(), Math.max(1, recent.meanPower() / reading.power()));
        double offHz = Math.abs(reading.fineHz());
        if (state == State.UNLOCKED) {
            // Noise that is measured far off the carrier is mostly the offset's own spill.
            boolean agrees = offHz < Math.max(LOCK_HZ, Math.min(2 * UNLOCK_HZ, BY_CHANCE * deviationHz));
            if (!agrees && offHz > BY_CHANCE * deviationHz) enter(State.UNLOCKED);
            steer(slot, reading, deviationHz, 1);
            if (agrees && offset.uncertaintyHz() < LOCK_HZ / 2) enter(State.LOCKED);
            return;
        }
        boolean mistimed = Math.abs(reading.lateSamples()) > numerology.prefixSamples(1) / 2.0;
        if (!mistimed && offHz < UNLOCK_HZ + BY_CHANCE * deviationHz) {
            if (offHz < UNLOCK_HZ) wildReadings = 0;
            steer(slot, reading, deviationHz, LOCKED_TIMING_GAIN);
            return;
        }
        recent.add(0, 0);
        if (++wildReadings < WILD_UNTIL_UNLOCK) return;
        if (mistimed) unlock(Math.round(1e6 * reading.lateSamples() / numerology.sampleRateHz()) + " us off the frame");
        else unlock(Math.round(reading.fineHz()) + " Hz off the carrier");
        steer(slot, reading, deviationHz, 1);
    }

    private void steer(long slot, BeaconMeter.Reading reading, double deviationHz, double timingGain) {
        recent.add(reading.power(), reading.lateSamples());
        clock.correct(slot, recent.takeLateSamples(timingGain), offset.take(reading.fineHz(), deviationHz));
    }

    /** A lone PSS's fine estimate wraps at 250 Hz, so until the lock the coarse one is averaged instead. */
    private void pullInLone(long slot, BeaconMeter.Reading reading) {
        meanOffsetHz += (reading.coarseHz() - meanOffsetHz) / ++readings;
        boolean settled = readings == AVERAGED_COARSE_READINGS || Math.abs(meanOffsetHz) > CLEAR_OFFSET_HZ;
        clock.correct(slot, reading.lateSamples(), settled ? meanOffsetHz : 0);
        if (settled) enter(Math.abs(meanOffsetHz) < LOCK_HZ ? State.LOCKED : State.UNLOCKED);
    }

    /** No single reading can move the mean as far as the limit. */
    private void followLone(long slot, BeaconMeter.Reading reading) {
        clock.correct(
                slot,
                LOCKED_TIMING_GAIN * reading.lateSamples(),
                Double.isNaN(reading.fineHz()) ? 0 : LOCKED_FREQUENCY_GAIN * reading.fineHz());
        double mostHz = UNLOCK_HZ * AVERAGED_COARSE_READINGS / WILD_UNTIL_UNLOCK;
        meanOffsetHz +=
                (Math.max(-mostHz, Math.min(mostHz, reading.coarseHz())) - meanOffsetHz) / AVERAGED_COARSE_READINGS;
        if (Math.abs(meanOffsetHz) > UNLOCK_HZ) unlock(Math.round(meanOffsetHz) + " Hz off the carrier");
    }

    private void unlock(String error) {
        LOG.warn("{} is {}, and stops sending until it has locked again", name, error);
        enter(State.UNLOCKED);
    }
}
