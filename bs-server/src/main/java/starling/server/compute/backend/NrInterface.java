package starling.server.compute.backend;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import starling.common.cell.Cell;
import starling.common.phy.frame.Frames;
import starling.server.channel.dmrs.DmrsEstimator;
import starling.server.channel.dmrs.DmrsLayouts;
import starling.server.channel.dmrs.DmrsMethod;
import starling.server.channel.dmrs.DmrsScheme;
import starling.server.channel.dmrs.PrbPilots;
import starling.server.channel.dmrs.ReferenceDmrsEstimator;
import starling.server.channel.dmrs.SpanEstimator;
import starling.server.channel.estimation.Interpolation;
import starling.server.channel.estimation.TuningMethod;
import starling.server.compute.backend.reference.ReferenceEstimator;
import starling.server.compute.work.Team;
import starling.server.stage.Estimator;
import starling.server.uplink.Geometry;
import starling.server.uplink.Receiver;
import starling.server.uplink.pusch.PuschDecoder;
import starling.server.uplink.pusch.PuschFormats;
import starling.server.uplink.pusch.SoftBuffers;
import starling.server.uplink.pusch.TransportBlocks;

/** NR's PUSCH: DM-RS, and transport blocks where each slot's grants put them. */
record NrInterface(Cell cell) implements AirInterface {
    @Override
    public Geometry geometry() {
        // Layers that share a tile but no PRB may have the same DM-RS port, so all of them can be in one.
        return new Geometry(
                cell.antennas(), cell.numerology().prbs(), cell.ues().size(), cell.ports(), Frames.NR_SYMBOLS);
    }

    @Override
    public int shownStreams() {
        return cell.ports();
    }

    private DmrsLayouts layouts() {
        return new DmrsLayouts(cell.numerology(), cell.pilots());
    }

    @Override
    public TuningMethod tuningMethod() {
        return new DmrsMethod(layouts(), Plans.channel(cell));
    }

    /** A tool may draw a new channel for each. */
    @Override
    public boolean hasUnrelatedSlots() {
        return true;
    }

    /** There is no downlink for a UE to lock to. */
    @Override
    public boolean keepsCarrierOffsets() {
        return true;
    }

    /** The vector estimator reads only Starling's own pilots, and an NR UE is never exactly on time. */
    @Override
    public Estimator estimator(Interpolation kind) {
        return new ReferenceEstimator(kind, cell.numerology().fftSize(), true);
    }

    private SpanEstimator spanEstimator() {
        if (!DmrsEstimator.isChosenBy(cell.uplink())) return new PrbPilots();
        return cell.server().backend() == Cell.Backend.REFERENCE
                ? new ReferenceDmrsEstimator(Plans.channel(cell))
                : new DmrsEstimator();
    }

    @Override
    public Function<Team, Receiver> receivers(Shared shared) {
        DmrsLayouts layouts = layouts();
        PuschFormats formats = new PuschFormats(cell.grants());
        SoftBuffers buffers = shared.inOrder() ? SoftBuffers.inOrder(formats) : SoftBuffers.shared(formats);
        int mostSymbols = Collections.max(cell.pilots().antennasByUe())
                * cell.numerology().prbs()
                * PRB
                * Frames.NR_SYMBOLS;
        List<PuschDecoder> decoders = shared.clocks().stream()
                .map(clock -> new PuschDecoder(
                        mostSymbols, shared.decoders().get(), cell.coding().iterations(), clock))
                .toList();
        return team -> new Receiver(
                shared.settings(),
                team,
                new DmrsScheme(layouts, Plans.channel(cell), this::spanEstimator, decoders.size(), team),
                new TransportBlocks(
                        cell.pilots(),
                        ue -> cell.ues().get(ue).payload().ue().sends(),
                        formats,
                        buffers,
                        decoders,
                        team));
    }

    @Override
    public Optional<String> caveat() {
        return DmrsEstimator.isChosenBy(cell.uplink())
                ? Optional.empty()
                : Optional.of("In an NR cell the estimator " + cell.uplink().estimator()
                        + " gets one pilot a PRB, and runs far slower than the default");
    }
}
