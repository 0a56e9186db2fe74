package starling.server.uplink;

import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import starling.common.link.ReceivedBlock;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.work.Team;

/** The receiver with the parts of Starling's own air interface, which it shows to the downlink and the MAC. */
public final class TwoWayReceiver extends Receiver implements TwoWayResult {
    private final CombScheme combs;
    private final FramedBlocks framed;

    public TwoWayReceiver(Supplier<Settings> settings, Team team, CombScheme combs, FramedBlocks framed) {
        super(settings, team, combs, framed);
        this.combs = combs;
        this.framed = framed;
    }

    /** By antenna, the power of the calibration's factor, by which interferers are taken out of the downlink's pilots. */
    public void followCalibration(IntToDoubleFunction powers) {
        combs.calibratedPowers = powers;
    }

    @Override
    public LanePilots pilots() {
        return combs.pilots;
    }

    @Override
    public ReceivedBlock block(int ue) {
        return framed.block(ue);
    }
}
