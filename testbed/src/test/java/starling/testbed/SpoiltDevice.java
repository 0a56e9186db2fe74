package starling.testbed;

import java.util.function.LongPredicate;
import starling.common.device.Device;
import starling.common.device.ForwardingDevice;
import starling.common.phy.dsp.Signal;

/** An ideal device that sends nothing, or hears nothing at some times. */
final class SpoiltDevice extends ForwardingDevice {
    private final boolean sends;
    private final LongPredicate deafAt;

    SpoiltDevice(Device device, boolean sends, LongPredicate deafAt) {
        super(device);
        this.sends = sends;
        this.deafAt = deafAt;
    }

    static Device mute(Device device) {
        return new SpoiltDevice(device, false, time -> false);
    }

    @Override
    public Reception receive(long time, Signal[] samples) {
        Reception reception = super.receive(time, samples);
        for (int i = 0; i < samples.length && deafAt.test(time); i++) samples[i].clear();
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        if (sends) super.transmit(time, samples);
    }
}
