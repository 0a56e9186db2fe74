package starling.testbed;

import java.util.function.LongPredicate;
import starling.common.device.Device;
import starling.common.phy.dsp.Signal;

/** An ideal device that sends nothing, or hears nothing at some times. */
record SpoiltDevice(Device device, boolean sends, LongPredicate deafAt) implements Device {
    static Device mute(Device device) {
        return new SpoiltDevice(device, false, time -> false);
    }

    @Override
    public boolean isLockStep() {
        return device.isLockStep();
    }

    @Override
    public long now() {
        return device.now();
    }

    @Override
    public Reception receive(long time, Signal[] samples) {
        Reception reception = device.receive(time, samples);
        for (int i = 0; i < samples.length && deafAt.test(time); i++) samples[i].clear();
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        if (sends) device.transmit(time, samples);
    }

    @Override
    public void close() {
        device.close();
    }
}
