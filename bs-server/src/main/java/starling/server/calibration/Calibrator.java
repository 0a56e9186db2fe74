package starling.server.calibration;

import static starling.common.frame.Numerology.BLOCK;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.common.config.Cell;
import starling.common.dsp.Signal;
import starling.common.frame.CalibrationPlan;
import starling.common.frame.Frames;
import starling.common.frame.Numerology;
import starling.common.frame.PilotSequence;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.runtime.Throttle;
import starling.server.ingest.Slot;

/**
 * Keeps each antenna's latest sounding of each other one, and the calibration that follows from them. It fits afresh
 * each time, so drift and a restarted radio need no code of their own.
 */
public final class Calibrator {
    private static final int WIRE_FRAMES = Frames.WIRE_SLOTS / Frames.SLOTS_PER_FRAME;
    private static final long NEVER = Long.MIN_VALUE / 2;
    private static final int PATIENCE_ROUNDS = 20;

    private final Numerology numerology;
    private final CalibrationPlan plan;
    private final int[] radioOf;
    private final int[] combOf;
    private final Signal pilot;
    private final WireGrid row;
    private final WireGrid scratch;
    private final Signal symbol;
    private final Object fitLock = new Object();
    private final Throttle warning = new Throttle();

    /** By sender and listener. */
    private final Signal[][] soundings;

    private final long[][] heardInFrame;
    private long frame = NEVER;
    private long framesSeen;
    private volatile @Nullable Calibration current;
    private volatile boolean paced = true;
    private int fittedFrame = -1;

    public Calibrator(Cell cell) {
        numerology = cell.numerology();
        plan = cell.calibrationPlan();
        int antennas = cell.slot().isCalibrating() ? cell.antennas() : 0;
        radioOf = new int[cell.antennas()];
        combOf = new int[cell.antennas()];
        for (CalibrationPlan.Turn turn : plan.turns()) {
            for (int i = 0; i < turn.antennas(); i++) {
                radioOf[turn.firstAntenna() + i] = turn.radio();
                combOf[turn.firstAntenna() + i] = i;
            }
        }
        pilot = PilotSequence.of(cell.id(), numerology.subcarriers());
        row = new WireGrid(1, 1, numerology.blocks(), cell.fronthaul().iq());
        scratch = WireGrid.scratch(numerology.blocks());
        symbol = new Signal(numerology.subcarriers());
        soundings = new Signal[antennas][];
        Arrays.setAll(soundings, sender -> Signal.array(antennas, numerology.blocks()));
        heardInFrame = new long[antennas][antennas];
        for (long[] sender : heardInFrame) Arrays.fill(sender, NEVER);
    }

    /** Takes a checked message of a calibration turn, on an ingest thread. */
    public synchronized void add(UPlaneMessage message) {
        long messageFrame = unwrap(message.wireSlot() / Frames.SLOTS_PER_FRAME);
        CalibrationPlan.Turn turn = plan.turnAt(message.wireSlot(), message.symbol());
        int listener = message.eaxc();
        // A board cannot listen while it sends.
        if (radioOf[listener] == turn.radio()) return;
        row.store(0, 0, message);
        row.read(0, 0, 1, symbol, scratch);
        symbol.timesConjugate(pilot, symbol);
        for (int comb = 0; comb < turn.antennas(); comb++) {
            int sender = turn.firstAntenna() + comb;
            heardInFrame[sender][listener] = messageFrame;
            for (int section = 0; section < message.sections(); section++) {
                for (int block = message.startPrb(section), end = block + message.prbs(section); block < end; block++) {
                    symbol.copyTo(block * BLOCK + comb, soundings[sender][listener], block, 1);
                }
            }
        }
    }

    /** Counts frames across their wrap. A large step back is a restart, and so a step forward. */
    private long unwrap(int wireFrame) {
        if (frame == NEVER) frame = wireFrame;
        int ahead = Math.floorMod(wireFrame - frame, WIRE_FRAMES);
        if (ahead >= WIRE_FRAMES - 2) return frame + ahead - WIRE_FRAMES;
        if (ahead > 0) framesSeen++;
        frame += ahead;
        return frame;
    }

    /** Null until antennas have heard each other. A cell in lock-step is fitted here, once a frame, so that runs repeat. */
    public @Nullable Calibration calibrationFor(Slot slot) {
        if (soundings.length == 0) return null;
        if (paced != slot.isPaced()) paced = slot.isPaced();
        if (slot.isPaced()) fitOnceAFrame(slot.number() / Frames.SLOTS_PER_FRAME);
        return current;
    }

    private void fitOnceAFrame(int wireFrame) {
        synchronized (fitLock) {
            if (wireFrame != fittedFrame) fit();
            fittedFrame = wireFrame;
        }
    }

    /** For the background thread. */
    public void refresh() {
        if (!paced) fit();
    }

    public Optional<Calibration.Quality> quality() {
        return Optional.ofNullable(current).map(Calibration::quality);
    }

    private void fit() {
        List<AntennaPair> pairs = new ArrayList<>();
        Signal forward = new Signal(numerology.blocks());
        Signal backward = new Signal(numerology.blocks());
        for (int i = 0; i < soundings.length; i++) {
            for (int j = 0; j < i; j++) {
                if (!copyIfFresh(i, j, forward, backward)) continue;
                AntennaPair pair = AntennaPair.of(i, j, forward, combOf[i], backward, combOf[j]);
                if (pair.hearEachOther()) pairs.add(pair);
            }
        }
        if (!pairs.isEmpty()) current = ReciprocitySolver.solve(soundings.length, pairs, numerology);
        int calibrated = pairs.isEmpty() ? 0 : quality().orElseThrow().antennas();
        if (calibrated < soundings.length && hasWaitedLongEnough() && warning.isDue()) {
            warning.warn(
                    calibrated == 0
                            ? "No antennas on different radios hear each other, so the downlink goes without a fresh calibration"
                            : (soundings.length - calibrated)
                                    + " antennas do not hear the rest of the array, and are left out of the downlink");
        }
    }

    private synchronized boolean hasWaitedLongEnough() {
        return framesSeen > (long) PATIENCE_ROUNDS * plan.roundFrames();
    }

    /** One lost round is forgiven. */
    private synchronized boolean copyIfFresh(int i, int j, Signal forward, Signal backward) {
        if (frame == NEVER || frame - Math.min(heardInFrame[i][j], heardInFrame[j][i]) >= 2L * plan.roundFrames())
            return false;
        soundings[i][j].copyTo(0, forward, 0, forward.length());
        soundings[j][i].copyTo(0, backward, 0, backward.length());
        return true;
    }
}
