package starling.server.channel.calibration;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Frames;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Throttle;
import starling.server.ingest.Slot;

/**
 * Keeps the calibration current. It fits afresh each time, so drift and a restarted radio need no code of their own.
 * Its clock is that of the decoded slots, which no single radio can move.
 */
public final class Calibrator {

    private static final int PATIENCE_ROUNDS = 20;
    /** Soundings are averaged until each antenna's gain is this sure, unless that takes so long that the chains drift. */
    private static final double WANTED_SNR = 3000;

    private static final int LONGEST_AVERAGE_FRAMES = 32;
    /** Nulling fits up to a third of the soundings to themselves, which flatters its residual. */
    private static final double NULLING_ADVANTAGE_DB = 2;

    private static final double DROWNED_DB = -9;
    private static final double HOLDING_ADVANTAGE_DB = 6;
    private static final int LONGEST_HOLD_FRAMES = 100;

    private final Cell cell;
    private final int antennas;
    private final int roundFrames;
    private final Soundings soundings;
    private final Receptions averages;
    private final NulledSoundings nulled;
    private final Object fitLock = new Object();
    private final Throttle warning = new Throttle();

    private volatile int wireFrame = -1;
    private volatile long frame;
    private volatile long fittedFrame;
    private volatile long firstSoundingFrame = Long.MAX_VALUE;
    private volatile @Nullable Calibration current;
    /** By two radios, the later first: the best SNR of a single sounding between them, or 0. */
    private volatile double[][] radioSnrs = new double[0][];

    private volatile boolean paced = true;
    private long triedFrame = -1;

    public Calibrator(Cell cell) {
        this.cell = cell;
        antennas = cell.slot().isCalibrating() ? cell.antennas() : 0;
        roundFrames = cell.calibrationPlan().roundFrames();
        soundings = new Soundings(cell, antennas);
        averages = soundings.newReceptions();
        nulled = new NulledSoundings(soundings, cell.calibrationPlan(), antennas, cell.numerology());
    }

    /** Takes a checked message of a calibration turn, on an ingest thread. */
    public void add(UPlaneMessage message) {
        if (firstSoundingFrame == Long.MAX_VALUE) firstSoundingFrame = frame;
        soundings.add(message, frame);
    }

    /** Null until antennas have heard each other. A cell in lock-step is fitted here, once a frame, so that runs repeat. */
    public @Nullable Calibration calibrationFor(Slot slot) {
        if (antennas == 0) return null;
        if (paced != slot.isPaced()) paced = slot.isPaced();
        int slotsFrame = cell.frames().wireFrame(slot.number());
        if (slotsFrame != wireFrame) reach(slotsFrame);
        if (slot.isPaced()) fitOnceAFrame();
        return current;
    }

    /** Counts frames across their wrap. Workers finish out of order; a larger step back is a restart. */
    private synchronized void reach(int newWireFrame) {
        int ahead = wireFrame < 0 ? 0 : Math.floorMod(newWireFrame - wireFrame, Frames.WIRE_FRAMES);
        if (ahead >= Frames.WIRE_FRAMES - 2) return;
        wireFrame = newWireFrame;
        frame += ahead;
    }

    private void fitOnceAFrame() {
        synchronized (fitLock) {
            if (frame != triedFrame) fit();
            triedFrame = frame;
        }
    }

    /** For the background thread. */
    public void refresh() {
        if (paced) return;
        synchronized (fitLock) {
            fit();
        }
    }

    /** The last fit, if there has been one. */
    public @Nullable Calibration latest() {
        return current;
    }

    /** That of an antenna's factor in the last fit, or 1 without one. */
    public double power(int antenna) {
        Calibration known = current;
        return known == null ? 1 : known.power(antenna);
    }

    public Optional<Calibration.Quality> quality() {
        return Optional.ofNullable(current).map(Calibration::quality);
    }

    /** Air time since the last fit, or since the first slot if there has been none. */
    public double ageSeconds() {
        return (frame - fittedFrame) * Frames.FRAME_NANOS / 1e9;
    }

    private void fit() {
        long now = frame;
        soundings.copyAverages(now, averages);
        RobustFit plain = RobustFit.of(averages, cell.numerology());
        chooseAveraging(plain.pairs());
        RobustFit best = nulled.fit(now).filter(other -> isBetter(other, plain)).orElse(plain);
        noteLevels(best.pairs());
        if (holdsAgainst(best, now)) return;
        best.calibration().ifPresent(fitted -> {
            current = fitted;
            fittedFrame = now;
        });
        int calibrated = best.antennas();
        if (calibrated < antennas
                && now - firstSoundingFrame > (long) PATIENCE_ROUNDS * roundFrames
                && warning.isDue()) {
            warning.warn(
                    calibrated == 0
                            ? "No antennas on different radios hear each other, so the downlink goes without a fresh calibration"
                            : "Antennas " + leftOut()
                                    + " do not hear the rest of the array, and are left out of the downlink");
        }
    }

    private static boolean isBetter(RobustFit nulled, RobustFit plain) {
        return nulled.antennas() >= plain.antennas() && nulled.residualDb() < plain.residualDb() - NULLING_ADVANTAGE_DB;
    }

    /** Chains drift slowly, so a recent good fit serves better than one from soundings that are drowned. */
    private boolean holdsAgainst(RobustFit fit, long now) {
        Calibration known = current;
        return known != null
                && now - fittedFrame < LONGEST_HOLD_FRAMES
                && fit.residualDb() > Math.max(DROWNED_DB, known.quality().residualDb() + HOLDING_ADVANTAGE_DB);
    }

    private void noteLevels(List<AntennaPair> pairs) {
        double[][] byRadios = new double[cell.radios().size()][cell.radios().size()];
        for (AntennaPair pair : pairs) {
            double[] row = byRadios[soundings.radioOf(pair.first())];
            int column = soundings.radioOf(pair.second());
            if (pair.hearEachOther()) row[column] = Math.max(row[column], pair.snr() / pair.rounds());
        }
        radioSnrs = byRadios;
    }

    private void chooseAveraging(List<AntennaPair> pairs) {
        double[] snrByAntenna = new double[antennas];
        for (AntennaPair pair : pairs) {
            double snr = pair.snr() / pair.rounds();
            snrByAntenna[pair.first()] += snr * pair.products().length();
            snrByAntenna[pair.second()] += snr * pair.products().length();
        }
        int longest = Math.max(2, LONGEST_AVERAGE_FRAMES / roundFrames);
        soundings.averageOver(Arrays.stream(snrByAntenna)
                .mapToInt(snr -> (int) Math.min(longest, Math.ceil(WANTED_SNR / snr)))
                .toArray());
    }

    private List<Integer> leftOut() {
        Calibration known = current;
        return IntStream.range(0, antennas)
                .filter(antenna -> known == null || !known.includes(antenna))
                .boxed()
                .toList();
    }

    public void writeTo(Report report) {
        if (antennas == 0) return;
        ObjectNode json = report.section("calibration").put("antennas", 0).put("pairs", 0);
        quality()
                .ifPresent(quality -> json.put("antennas", quality.antennas())
                        .put("pairs", quality.pairs())
                        .put("residual_db", quality.residualDb()));
        json.put("age_ms", Math.round(1e3 * ageSeconds()));
        leftOut().forEach(json.putArray("left_out")::add);
        ArrayNode links = json.putArray("links");
        double[][] snrs = radioSnrs;
        for (int first = 0; first < snrs.length; first++) {
            for (int second = first + 1; second < snrs.length; second++) {
                if (snrs[second][first] == 0) continue;
                links.addObject()
                        .put("first", cell.radios().get(first).name())
                        .put("second", cell.radios().get(second).name())
                        .put("snr_db", Decibels.of(snrs[second][first]));
            }
        }
    }
}
