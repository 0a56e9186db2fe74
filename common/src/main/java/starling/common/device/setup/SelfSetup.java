package starling.common.device.setup;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.OwnBursts;
import starling.common.device.Reading;
import starling.common.device.Transceiver;
import starling.common.device.Trouble;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.platform.runtime.Throttle;

/**
 * Makes a board look ideal to its node: bursts are on the air at their time and without a carrier, and the gain suits
 * the signals. The board is surveyed each time it has been opened.
 */
public final class SelfSetup implements Device {
    private static final Logger LOG = LoggerFactory.getLogger(SelfSetup.class);
    /** Other base stations use 5 to 10 us for a B210. */
    private static final double GUESSED_DELAY_NS = 6000;

    /** An offset that the tracker has yet to remove would mislead the server's first tuning. */
    private static final int DC_SETTLING_FRAMES = 3;

    private static final Trouble LOSSES = new Trouble(
            Trouble.Kind.OTHER,
            "it cannot set itself up, because its samples keep having gaps. Use a smaller cell.fft-size, or a faster"
                    + " link to the board, such as USB 3");

    private final Transceiver board;
    private final String name;
    private final Numerology numerology;
    private final int antennas;
    private final OptionalDouble fixedAdvanceNs;
    private final OptionalDouble fixedGainDb;
    private final boolean measuresDc;
    private final Throttle notice = new Throttle();
    private final OwnBursts bursts = new OwnBursts();
    private final Map<Reading, Double> readings = new ConcurrentHashMap<>();
    private final AtomicLong gainChanges = new AtomicLong();
    /** One for each length of burst, because the caller may send its own samples again. */
    private final List<Signal[]> copies = new ArrayList<>();

    private volatile boolean losing;
    private @Nullable ReceiveLevel level;
    private Correction correction;
    private int advanceSamples;
    private int surveyedOpening;
    private long surveyEnd;
    private double backoffDb;

    private SelfSetup(Transceiver board, Cell cell, Station station) {
        this.board = board;
        name = station.name(cell);
        numerology = cell.numerology();
        antennas = station.antennas(cell);
        correction = Correction.none(antennas);
        measuresDc = cell.rf().overTheAir();
        fixedAdvanceNs = cell.rf().txAdvanceNs();
        fixedGainDb = (station.isUe() ? cell.rf().ueGains() : cell.rf().radioGains()).receiveDb();
    }

    /** A device without a front end has nothing to measure, and only takes the cell file's advance. */
    public static Device around(Device device, Cell cell, Station station) {
        if (device instanceof Transceiver board) return new SelfSetup(board, cell, station);
        long advance = Math.round(
                cell.rf().txAdvanceNs().orElse(0) * 1e-9 * cell.numerology().sampleRateHz());
        return advance == 0 ? device : new Advanced(device, advance);
    }

    @Override
    public boolean start() {
        return board.start() && survey(Long.MIN_VALUE);
    }

    private boolean survey(long from) {
        surveyedOpening = board.openings();
        double gainDb = level == null
                ? fixedGainDb.orElse(board.maxReceiveGainDb() - Transceiver.FIRST_RECEIVE_RESERVE_DB)
                : level.gainDb();
        board.stopMixer();
        board.setBurstTail(0);
        Survey survey = new Survey(board, numerology, antennas, from, this::noteLosses);
        if (backoffDb > 0) board.lowerTransmitGain(0);
        Survey.Result result = survey.run().orElse(null);
        if (backoffDb > 0) board.lowerTransmitGain(backoffDb);
        surveyEnd = survey.end();
        if (result == null) return false;
        losing = false;
        // Without the beacon's frames there is no silence, in which the node would measure the offset.
        if (!measuresDc && board.trackDc()) surveyEnd += (long) DC_SETTLING_FRAMES * numerology.frameSamples();
        double nanosPerSample = 1e9 / numerology.sampleRateHz();
        result.delaySamples().ifPresent(delay -> readings.put(Reading.DELAY_NS, delay * nanosPerSample));
        result.leakagePower().ifPresent(power -> readings.put(Reading.TX_LEAKAGE_DBFS, Decibels.of(1e-12 + power)));
        advanceSamples = (int) Math.round(
                fixedAdvanceNs.orElse(readings.getOrDefault(Reading.DELAY_NS, GUESSED_DELAY_NS)) / nanosPerSample);
        readings.put(Reading.TX_ADVANCE_NS, advanceSamples * nanosPerSample);
        board.setBurstTail(advanceSamples);
        correction = result.correction();
        level = new ReceiveLevel(
                name, board, fixedGainDb.isEmpty(), gainDb, result.noisePower(), readings, gainChanges);
        announce(result.delaySamples().isPresent());
        return true;
    }

    private void noteLosses() {
        losing = true;
        if (notice.isDue()) LOG.warn("Waiting for {}: {}", name, LOSSES.message());
    }

    private void announce(boolean heard) {
        if (!heard) {
            LOG.warn(
                    "{} does not hear its own transmitter, so its carrier is not cancelled and its delay is taken as"
                            + " {} ns. Set rf.tx-advance-ns",
                    name,
                    rounded(Reading.TX_ADVANCE_NS));
            return;
        }
        if (!board.isLockStep()) {
            LOG.info(
                    "{} has a delay of {} ns and a carrier at {} dBFS. At a gain of {} dB its noise is at {} dBFS",
                    name,
                    rounded(Reading.DELAY_NS),
                    rounded(Reading.TX_LEAKAGE_DBFS),
                    rounded(Reading.RX_GAIN_DB),
                    rounded(Reading.NOISE_DBFS));
        }
        // A UE times itself by the downlink, so the errors of both ends add up in the uplink.
        double lateSamples =
                2 * (rounded(Reading.DELAY_NS) - rounded(Reading.TX_ADVANCE_NS)) * 1e-9 * numerology.sampleRateHz();
        if (lateSamples > numerology.lateSamples() / 2.0 || -lateSamples > numerology.earlySamples()) {
            LOG.warn(
                    "{} has a delay of {} ns, but rf.tx-advance-ns is {}; set it to auto",
                    name,
                    rounded(Reading.DELAY_NS),
                    Math.round(fixedAdvanceNs.orElse(0)));
        }
    }

    private long rounded(Reading reading) {
        return Math.round(readings.getOrDefault(reading, 0.0));
    }

    @Override
    public boolean isLockStep() {
        return board.isLockStep();
    }

    @Override
    public long now() {
        return Math.max(surveyEnd, board.now());
    }

    @Override
    public Reception receive(long time, Signal[] samples) {
        if (time < surveyEnd) {
            for (Signal signal : samples) signal.clear();
            return Reception.GAP;
        }
        Reception reception = board.receive(time, samples);
        if (reception == Reception.ENDED) return reception;
        if (board.openings() != surveyedOpening)
            return survey(time + samples[0].length()) ? Reception.GAP : Reception.ENDED;
        if (reception == Reception.WHOLE && samples[0].length() > 0 && level != null)
            level.take(samples, bursts.peakBetween(time, samples), (time - surveyEnd) / numerology.sampleRateHz());
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        int length = samples[0].length();
        Signal[] burst = copyOfLength(length);
        for (int i = 0; i < antennas; i++) samples[i].copyTo(0, burst[i], 0, length);
        correction.addTo(burst);
        // The receiver shows the end of a burst late, by its own share of the delay.
        bursts.add(time - advanceSamples, time + length + advanceSamples + numerology.lateSamples());
        board.transmit(time - advanceSamples, burst);
    }

    private Signal[] copyOfLength(int length) {
        for (int i = 0; i < copies.size(); i++) {
            if (copies.get(i)[0].length() == length) return copies.get(i);
        }
        copies.add(Signal.array(antennas, length));
        return copies.get(copies.size() - 1);
    }

    @Override
    public double offsetReceiveGain(int antenna, double decibels) {
        return board.offsetReceiveGain(antenna, decibels);
    }

    @Override
    public double lowerTransmitGain(double decibels) {
        backoffDb = decibels;
        return board.lowerTransmitGain(decibels);
    }

    @Override
    public Map<String, Long> counters() {
        Map<String, Long> all = new LinkedHashMap<>(board.counters());
        all.put("gain_changes", gainChanges.get());
        return all;
    }

    @Override
    public Map<Reading, Double> readings() {
        Map<Reading, Double> all = new HashMap<>(board.readings());
        all.putAll(readings);
        return all;
    }

    @Override
    public Optional<Trouble> trouble() {
        return board.trouble().or(() -> losing ? Optional.of(LOSSES) : Optional.empty());
    }

    @Override
    public void close() {
        board.close();
    }
}
