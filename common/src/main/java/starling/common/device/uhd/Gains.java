package starling.common.device.uhd;

import starling.common.device.Transceiver;

/** The gains that a board should have now, in decibels. They are kept when it is opened again. */
final class Gains {
    private final BoardSettings settings;
    private final double[] receiveOffsets;
    private Range receiveRange = new Range(0, Transceiver.MAX_RECEIVE_GAIN_DB, 1);
    private double leastTransmit;
    private double commonReceive;
    private double backoff;
    boolean muted;

    Gains(BoardSettings settings) {
        this.settings = settings;
        commonReceive = settings.receiveGainDb().orElse(Double.NaN);
        receiveOffsets = new double[settings.channels()];
    }

    /** Takes the ranges of the board that has been opened, and refuses a cell file's gain that is outside them. */
    void fit(Range receive, Range transmit) {
        require("transmit", "tx", settings.transmitGainDb(), transmit);
        settings.receiveGainDb().ifPresent(decibels -> require("receive", "rx", decibels, receive));
        receiveRange = receive;
        leastTransmit = transmit.least();
        if (Double.isNaN(commonReceive)) setReceive(mostReceive() - Transceiver.FIRST_RECEIVE_RESERVE_DB);
    }

    private void require(String direction, String key, double decibels, Range range) {
        if (range.contains(decibels)) return;
        throw BoardException.refusal("its " + direction + " gain goes from " + range + " dB, and cannot be "
                + Range.plain(decibels) + "; change rf." + (settings.isUe() ? "ue-" : "") + key + "-gain-db");
    }

    double transmit() {
        return muted ? leastTransmit : settings.transmitGainDb() - backoff;
    }

    /** Returns how far it goes, in whole decibels. */
    double lowerTransmit(double decibels) {
        backoff = Math.floor(Math.max(0, Math.min(settings.transmitGainDb() - leastTransmit, decibels)));
        return backoff;
    }

    double mostReceive() {
        return Math.floor(receiveRange.most());
    }

    void setReceive(double decibels) {
        commonReceive = receiveRange.clip(Math.rint(decibels));
    }

    /** Returns how far it goes. */
    double offsetReceive(int channel, double decibels) {
        receiveOffsets[channel] = Math.rint(decibels);
        return receive(channel) - commonReceive;
    }

    double receive(int channel) {
        return receiveRange.clip(commonReceive + receiveOffsets[channel]);
    }
}
