package starling.common.device.uhd;

import java.util.Arrays;
import java.util.function.DoubleToIntFunction;
import java.util.function.LongToIntFunction;
import org.slf4j.LoggerFactory;

/** A board's rates, frequency, gains and antenna ports, within the ranges that it gives. */
final class Frontend {
    /** Reciprocity needs both directions on one antenna, and the receiver's default is the other port. */
    private static final String PORT = "TX/RX";

    private static final double LOCK_SECONDS = 1;

    /** The baseband synthesiser misses by up to 0.24 Hz. */
    private static final double RATE_TOLERANCE_HZ = 1;

    /** A B210's RF synthesiser moves by 4.8 Hz at most, and misses alike in both directions and on every board. */
    private static final double FREQUENCY_TOLERANCE_HZ = 10;

    /** A UBX's moves by 11 kHz. Beyond that, the frequency is not one that the board has. */
    private static final double LARGEST_MISS_HZ = 12e3;

    // uhd_tune_request_t
    private static final int TARGET = 0;
    private static final int RF_POLICY = 8;
    private static final int DSP_POLICY = 24;
    private static final int ARGUMENTS = 40;
    private static final int REQUEST_BYTES = 48;
    private static final int AUTOMATIC = 'A';
    private static final int MANUAL = 'M';

    private final Usrp usrp;
    private final BoardSettings settings;
    private final Block request = new Block(REQUEST_BYTES + 1);
    private final Block result = new Block(5 * Double.BYTES);
    private final double[] receiveGainsDb;
    private double carrierHz = Double.NaN;
    private double transmitGainDb = Double.NaN;

    Frontend(Usrp usrp, BoardSettings settings) {
        this.usrp = usrp;
        this.settings = settings;
        receiveGainsDb = new double[settings.channels()];
        Arrays.fill(receiveGainsDb, Double.NaN);
        request.bytes
                .putDouble(TARGET, settings.frequencyHz())
                .putInt(RF_POLICY, AUTOMATIC)
                // The FPGA's mixer stays at 0 Hz: its phase restarts with each burst.
                .putInt(DSP_POLICY, MANUAL)
                .putLong(ARGUMENTS, request.putText(REQUEST_BYTES, ""));
    }

    void tune(Gains gains) {
        long channels = Math.min(
                usrp.count("the RX channels", out -> LibUhd.uhd_usrp_get_rx_num_channels(usrp.handle, out)),
                usrp.count("the TX channels", out -> LibUhd.uhd_usrp_get_tx_num_channels(usrp.handle, out)));
        if (channels < settings.channels()) {
            throw BoardException.refusal(
                    "it has only " + channels + (channels == 1 ? " channel" : " channels") + "; set antennas to that");
        }
        gains.fit(
                usrp.range("the RX gain range", out -> LibUhd.uhd_usrp_get_rx_gain_range(usrp.handle, "", 0, out)),
                usrp.range("the TX gain range", out -> LibUhd.uhd_usrp_get_tx_gain_range(usrp.handle, "", 0, out)));
        for (int channel = 0; channel < settings.channels(); channel++) {
            tuneReceiver(channel);
            tuneTransmitter(channel);
        }
        apply(gains);
        // It would take the transmitter's carrier for its own offset, and hide it from the survey.
        trackDc(false);
        if (Math.abs(carrierHz - settings.frequencyHz()) <= FREQUENCY_TOLERANCE_HZ) return;
        LoggerFactory.getLogger(Frontend.class)
                .warn(
                        "{} tunes to {} Hz, the nearest that its synthesiser has. Set rf.frequency-hz to that if the cell"
                                + " has other models of radio, or a signal generator",
                        settings.label(),
                        Math.round(carrierHz));
    }

    /** An N310 has no such switch, and tracks all the time. */
    void trackDc(boolean tracking) {
        synchronized (usrp) {
            for (int channel = 0; channel < settings.channels(); channel++) {
                int status = LibUhd.uhd_usrp_set_rx_dc_offset_enabled(usrp.handle, (byte) (tracking ? 1 : 0), channel);
                if (status != LibUhd.NOT_IMPLEMENTED) usrp.check("switch the DC tracking", status);
            }
        }
    }

    /** Reciprocity needs every channel and both directions on one carrier. */
    private void confirmCarrier(String what, int setStatus, LongToIntFunction getter) {
        double actual = usrp.confirm(what, settings.frequencyHz(), LARGEST_MISS_HZ, setStatus, getter);
        if (Double.isNaN(carrierHz)) carrierHz = actual;
        if (Math.abs(actual - carrierHz) <= FREQUENCY_TOLERANCE_HZ) return;
        throw BoardException.refusal("its synthesisers differ, at " + Math.round(carrierHz) + " and "
                + Math.round(actual) + " Hz; choose an rf.frequency-hz that all of them have");
    }

    /** The nearest to the sample rate that the analogue filter has, which may be fixed. */
    private void setBandwidth(
            String what, LongToIntFunction ranger, DoubleToIntFunction setter, LongToIntFunction getter) {
        Range range = usrp.range(what + " range", ranger);
        if (range.least() < range.most())
            usrp.check("set " + what, setter.applyAsInt(range.clip((double) settings.sampleRateHz())));
        double actualHz = usrp.number(what, getter);
        double neededHz = (double) settings.numerology().subcarriers()
                * settings.numerology().spacingHz();
        if (actualHz >= 0.99 * neededHz) return;
        throw BoardException.refusal(what + " is " + Range.plain(actualHz / 1e6) + " MHz, and the cell needs "
                + Range.plain(neededHz / 1e6) + "; lower cell.subcarriers");
    }

    /** Sets those that have changed. */
    void apply(Gains gains) {
        synchronized (usrp) {
            for (int channel = 0; channel < settings.channels(); channel++) {
                if (gains.receive(channel) != receiveGainsDb[channel]) setReceiveGain(channel, gains.receive(channel));
                if (gains.transmit() != transmitGainDb) setTransmitGain(channel, gains.transmit());
                receiveGainsDb[channel] = gains.receive(channel);
            }
            transmitGainDb = gains.transmit();
        }
    }

    private void awaitOscillator(String direction, LongToIntFunction sensor) {
        if (usrp.await(() -> usrp.sensor("lo_locked", sensor), LOCK_SECONDS)) return;
        throw new BoardException(
                "the " + direction + " oscillator does not lock; check the reference and rf.frequency-hz");
    }

    private void tuneReceiver(int channel) {
        long board = usrp.handle;
        double rate = (double) settings.sampleRateHz();
        usrp.confirm(
                "the RX sample rate",
                rate,
                RATE_TOLERANCE_HZ,
                LibUhd.uhd_usrp_set_rx_rate(board, rate, channel),
                out -> LibUhd.uhd_usrp_get_rx_rate(board, channel, out));
        confirmCarrier(
                "the RX frequency",
                LibUhd.uhd_usrp_set_rx_freq(board, request.address, channel, result.address),
                out -> LibUhd.uhd_usrp_get_rx_freq(board, channel, out));
        setBandwidth(
                "the RX bandwidth",
                out -> LibUhd.uhd_usrp_get_rx_bandwidth_range(board, channel, out),
                hertz -> LibUhd.uhd_usrp_set_rx_bandwidth(board, hertz, channel),
                out -> LibUhd.uhd_usrp_get_rx_bandwidth(board, channel, out));
        usrp.confirm(
                "the RX antenna",
                PORT,
                LibUhd.uhd_usrp_set_rx_antenna(board, PORT, channel),
                (out, capacity) -> LibUhd.uhd_usrp_get_rx_antenna(board, channel, out, capacity));
        awaitOscillator("RX", out -> LibUhd.uhd_usrp_get_rx_sensor(board, "lo_locked", channel, out));
    }

    private void setReceiveGain(int channel, double decibels) {
        usrp.confirm(
                "the RX gain",
                decibels,
                0.01,
                LibUhd.uhd_usrp_set_rx_gain(usrp.handle, decibels, channel, ""),
                out -> LibUhd.uhd_usrp_get_rx_gain(usrp.handle, channel, "", out));
    }

    private void tuneTransmitter(int channel) {
        long board = usrp.handle;
        double rate = (double) settings.sampleRateHz();
        usrp.confirm(
                "the TX sample rate",
                rate,
                RATE_TOLERANCE_HZ,
                LibUhd.uhd_usrp_set_tx_rate(board, rate, channel),
                out -> LibUhd.uhd_usrp_get_tx_rate(board, channel, out));
        confirmCarrier(
                "the TX frequency",
                LibUhd.uhd_usrp_set_tx_freq(board, request.address, channel, result.address),
                out -> LibUhd.uhd_usrp_get_tx_freq(board, channel, out));
        setBandwidth(
                "the TX bandwidth",
                out -> LibUhd.uhd_usrp_get_tx_bandwidth_range(board, channel, out),
                hertz -> LibUhd.uhd_usrp_set_tx_bandwidth(board, hertz, channel),
                out -> LibUhd.uhd_usrp_get_tx_bandwidth(board, channel, out));
        usrp.confirm(
                "the TX antenna",
                PORT,
                LibUhd.uhd_usrp_set_tx_antenna(board, PORT, channel),
                (out, capacity) -> LibUhd.uhd_usrp_get_tx_antenna(board, channel, out, capacity));
        awaitOscillator("TX", out -> LibUhd.uhd_usrp_get_tx_sensor(board, "lo_locked", channel, out));
    }

    private void setTransmitGain(int channel, double decibels) {
        usrp.confirm(
                "the TX gain",
                decibels,
                0.01,
                LibUhd.uhd_usrp_set_tx_gain(usrp.handle, decibels, channel, ""),
                out -> LibUhd.uhd_usrp_get_tx_gain(usrp.handle, channel, "", out));
    }
}
