package starling.server.compute.backend;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import starling.common.cell.Cell;
import starling.common.phy.ldpc.LdpcDecoder;
import starling.server.channel.estimation.Interpolation;
import starling.server.channel.estimation.TuningMethod;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.stage.Estimator;
import starling.server.uplink.Geometry;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;

/** The parts by which air interfaces differ in the receiver. This is where one is chosen. */
public interface AirInterface {
    /**
     * What all of a server's receivers share.
     *
     * @param clocks by worker
     * @param inOrder whether one thread takes the slots in the order of time
     */
    record Shared(
            Supplier<Settings> settings,
            List<StageClock> clocks,
            Supplier<LdpcDecoder> decoders,
            ResidualPhases phases,
            boolean inOrder) {}

    static AirInterface of(Cell cell) {
        return cell.isNr() ? new NrInterface(cell) : new OwnInterface(cell);
    }

    Geometry geometry();

    /** The streams that {@link Receiver#showSymbolsIn} writes. */
    int shownStreams();

    TuningMethod tuningMethod();

    /** Whether slots in a file need have nothing to do with each other, so that each is measured afresh. */
    boolean hasUnrelatedSlots();

    /** Whether a UE's carrier offset stays in its channel, and turns it from slot to slot. */
    default boolean keepsCarrierOffsets() {
        return false;
    }

    /** A built-in estimator, for one thread. */
    Estimator estimator(Interpolation kind);

    /** Makes a receiver for each team that leads slots. */
    Function<Team, Receiver> receivers(Shared shared);

    /** What the user should know of the cell's choice of stages. */
    default Optional<String> caveat() {
        return Optional.empty();
    }
}
