package starling.common.device;

/**
 * A device with an analogue front end, real or simulated. It sends each burst when it is told to, and the signal leaves
 * some microseconds later. During a burst the receiver is off the antenna, and hears only what leaks across the board.
 */
public interface Transceiver extends Device {
    /** A B210's. */
    double MAX_RECEIVE_GAIN_DB = 76;

    /** Until {@link #setReceiveGain} is called, the gain is this far under its most, unless the cell file gives one. */
    double FIRST_RECEIVE_RESERVE_DB = 16;

    double FIRST_RECEIVE_GAIN_DB = MAX_RECEIVE_GAIN_DB - FIRST_RECEIVE_RESERVE_DB;

    /** In whole decibels. It is known once the device has started. */
    default double maxReceiveGainDb() {
        return MAX_RECEIVE_GAIN_DB;
    }

    /** Lets the receiver remove any constant by itself, until it is opened again. False if it has no such tracker. */
    default boolean trackDc() {
        return false;
    }

    /** Sets every antenna's gain, in whole decibels. {@link #offsetReceiveGain} stays on top of it. */
    void setReceiveGain(double decibels);

    /** Turns the transmit gain down as far as it goes, or back to the cell file's. It acts at once, not at a burst. */
    void mute(boolean muted);

    /** Zeros after each burst, which hold the antenna switch until its last sample has left. At first there are none. */
    void setBurstTail(int samples);

    /**
     * Leaves the carrier where the synthesiser put it. The FPGA's mixer would make up the last few hertz, but its phase
     * restarts with every burst. A device that never starts the mixer has nothing to do.
     */
    default void stopMixer() {}

    /** How often the board has been opened. Each time leaves new oscillator phases and a new carrier leakage. */
    default int openings() {
        return 1;
    }
}
