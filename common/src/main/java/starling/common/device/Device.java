package starling.common.device;

import starling.common.dsp.Signal;

/** Timestamped baseband samples, one signal an antenna, with full scale at 1. Time counts samples. One thread uses it. */
public interface Device extends AutoCloseable {
    /** Whether time stands still until this user asks for more samples, as on the simulated air. */
    boolean isLockStep();

    /** The earliest time that can still be received or sent. */
    long now();

    /**
     * Waits for the samples from {@code time} on, as many as the signals hold. Times only move forward.
     *
     * @return false if the device has stopped for good
     */
    boolean receive(long time, Signal[] samples);

    /** Sends the signals as one burst that starts at {@code time}. The caller may reuse them at once. */
    void transmit(long time, Signal[] samples);

    @Override
    void close();
}
