package starling.server.compute.backend;

import java.util.List;
import java.util.function.Function;
import starling.common.cell.Cell;
import starling.common.link.BlockDemodulator;
import starling.common.phy.coding.LinkFormat;
import starling.server.channel.estimation.CombMethod;
import starling.server.channel.estimation.Interpolation;
import starling.server.channel.estimation.TuningMethod;
import starling.server.compute.backend.openblas.BlasEstimator;
import starling.server.compute.backend.reference.ReferenceEstimator;
import starling.server.compute.backend.vector.VectorEstimator;
import starling.server.compute.work.Team;
import starling.server.stage.Estimator;
import starling.server.uplink.CombScheme;
import starling.server.uplink.Demapper;
import starling.server.uplink.FramedBlocks;
import starling.server.uplink.Geometry;
import starling.server.uplink.PhaseTracker;
import starling.server.uplink.Receiver;
import starling.server.uplink.TwoWayReceiver;
import starling.server.uplink.UplinkPlan;

/** Starling's own air interface: pilot combs, and a stream for each UE that fills the band. */
record OwnInterface(Cell cell) implements AirInterface {
    @Override
    public Geometry geometry() {
        int ues = cell.ues().size();
        return new Geometry(
                cell.antennas(), cell.numerology().prbs(), ues, ues, cell.slot().dataSymbols());
    }

    @Override
    public int shownStreams() {
        return cell.ues().size();
    }

    @Override
    public TuningMethod tuningMethod() {
        return new CombMethod(Plans.channel(cell));
    }

    @Override
    public boolean hasUnrelatedSlots() {
        return false;
    }

    @Override
    public Estimator estimator(Interpolation kind) {
        boolean overTheAir = cell.rf().overTheAir();
        return switch (cell.server().backend()) {
            case VECTOR -> new VectorEstimator(cell.antennas());
            case OPENBLAS -> new BlasEstimator(kind, cell.numerology(), overTheAir);
            case REFERENCE -> new ReferenceEstimator(kind, cell.numerology().fftSize(), overTheAir);
        };
    }

    @Override
    public Function<Team, Receiver> receivers(Shared shared) {
        UplinkPlan plan = Plans.uplink(cell);
        LinkFormat format = plan.links().get(0);
        List<Demapper> demappers = shared.clocks().stream()
                .map(clock -> new Demapper(
                        cell.numerology().subcarriers(),
                        format.isCoded()
                                ? new BlockDemodulator(
                                        format,
                                        shared.decoders().get(),
                                        cell.coding().iterations())
                                : null,
                        clock))
                .toList();
        return team -> {
            PhaseTracker phases = new PhaseTracker(plan, shared.phases());
            return new TwoWayReceiver(
                    shared.settings(),
                    team,
                    new CombScheme(plan, team, phases),
                    new FramedBlocks(plan, demappers, team, phases));
        };
    }
}
