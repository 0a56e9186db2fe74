package starling.server.uplink;

import static java.util.Objects.requireNonNull;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.PilotPattern;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.RowEstimator;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.interference.CombResiduals;
import starling.server.channel.interference.Interference;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;

/** Starling's own pilots, a comb for each UE antenna. Every transmission fills the band, so the slot is one span. */
public final class CombScheme implements PilotScheme, Span {
    private static final int ROWS_PER_ITEM = 8;
    /** The most of an interferer that stays in cleaned pilots, over the noise. */
    private static final float LEFT_BY_CLEANING = 6;

    private static final int SPARE_ANTENNAS = 3;

    private static final double LEAST_ROW_SHARE = 0.03;

    final LanePilots pilots;
    /** By antenna: the power of the factor that takes its uplink channel to its downlink channel. */
    IntToDoubleFunction calibratedPowers = antenna -> 1;

    private final Team team;
    private final PhaseTracker phases;
    private final Interference interference;
    /** Whether anything but the detector goes by the pilots. */
    private final boolean cleansPilots;

    private final int antennas;
    private final int[] allPorts;
    private final int[] ueOfPort;
    private final int[] dataPorts;
    private final int[] dataSymbols;
    private final Senders senders;
    private final Presence presence;
    private final Team.Task rowTask = this::prepareRows;
    private final Team.Task cleanTask = this::cleanTile;
    private @Nullable Settings settings;

    public CombScheme(UplinkPlan plan, Team team, PhaseTracker phases) {
        this.team = team;
        this.phases = phases;
        PilotPattern pattern = plan.pilots();
        antennas = plan.antennas();
        allPorts = IntStream.range(0, pattern.ports()).toArray();
        ueOfPort = IntStream.range(0, plan.ues())
                .flatMap(ue -> IntStream.range(pattern.firstPort(ue), pattern.firstPort(ue + 1))
                        .map(port -> ue))
                .toArray();
        dataPorts = pattern.firstPorts();
        dataSymbols = IntStream.range(plan.slot().pilotSymbols(), plan.slot().uplinkSymbols())
                .toArray();
        senders = new Senders(dataPorts);
        presence = new Presence(dataPorts, !plan.overTheAir() && !plan.isScheduled());
        pilots = new LanePilots(antennas, allPorts.length, plan.numerology().prbs());
        cleansPilots = plan.overTheAir() || plan.slot().downlinkSymbols() > 0;
        interference = new Interference(
                new CombResiduals(
                        plan.numerology(),
                        pilots,
                        antennas,
                        allPorts.length,
                        plan.slot().pilotSymbols()),
                cleansPilots,
                team);
    }

    private UplinkStages stages(int member) {
        return requireNonNull(settings).of(member);
    }

    @Override
    public void prepare(Slot slot, Tuning tuning, Settings newSettings) {
        settings = newSettings;
        pilots.begin(slot, tuning);
        senders.select(slot.plan().senders());
        team.run(rowTask, (slot.rows() + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        StageClock clock = stages(team.leader()).clock();
        clock.start();
        if (cleansPilots && interference.isPresent()) weighRows(slot, tuning);
        interference.measure(slot, newSettings.rejectsInterference());
        pilots.rebuildJammed();
        clock.lap(Stage.REJECT);
        presence.measure(pilots);
    }

    private void weighRows(Slot slot, Tuning tuning) {
        double mean = 0;
        for (int row = 0; row < slot.rows(); row++) mean += downlinkPower(slot.antenna(row), tuning) / slot.rows();
        for (int row = 0; row < slot.rows(); row++) {
            double share = mean > 0 ? downlinkPower(slot.antenna(row), tuning) / mean : 1;
            interference.whitener.setRowWeight(row, (float) (1 / Math.max(LEAST_ROW_SHARE, share)));
        }
    }

    private double downlinkPower(int antenna, Tuning tuning) {
        return calibratedPowers.applyAsDouble(antenna) * tuning.statistics().noiseVariance(antenna);
    }

    private void prepareRows(int member, int item) {
        UplinkStages stages = stages(member);
        int first = item * ROWS_PER_ITEM;
        int end = Math.min(pilots.rows(), first + ROWS_PER_ITEM);
        stages.clock().start();
        for (int row = first; row < end; row++) pilots.unpack(row, stages.transposer());
        stages.clock().lap(Stage.UNPACK);
        for (int row = first; row < end; row++) pilots.removePilotSequence(row);
        stages.clock().lap(Stage.ESTIMATE);
    }

    @Override
    public boolean isSurprised() {
        return pilots.tuning().isSurprisedByInterference(interference.peakLevel())
                || showsNewUe(interference.mostOnComb());
    }

    private boolean showsNewUe(float interferencePower) {
        boolean any = false;
        for (int ue = 0; ue < dataPorts.length; ue++)
            any |= pilots.tuning().isSurprisedBy(dataPorts[ue], presence.power(ue) - interferencePower);
        return any;
    }

    @Override
    public double surprisingSinrDb(int ue) {
        return Double.POSITIVE_INFINITY;
    }

    @Override
    public Interference interference() {
        return interference;
    }

    @Override
    public int spans() {
        return 1;
    }

    @Override
    public Span span(int index) {
        return this;
    }

    @Override
    public void estimate(UplinkStages stages, int span, LaneChannel channel) {
        stages.estimator().estimate(pilots, senders.ports(), channel);
    }

    @Override
    public boolean splitsRows(UplinkStages stages) {
        return stages.estimator() instanceof RowEstimator;
    }

    @Override
    public void estimateRows(UplinkStages stages, int span, LaneChannel channel, int firstRow, int endRow) {
        ((RowEstimator) stages.estimator()).estimateRows(pilots, senders.ports(), channel, firstRow, endRow);
    }

    /** A UE under an interferer shows only once the pilots have been cleaned. */
    @Override
    public boolean finish() {
        boolean cleans = cleansPilots && interference.isPresent() && canSpareDirections();
        if (cleans) {
            team.run(cleanTask, LaneTile.tilesFor(pilots.count()));
            pilots.measurePowers();
            presence.measure(pilots);
        }
        presence.judge(pilots);
        return cleans && showsNewUe(LEFT_BY_CLEANING);
    }

    /** A small array has no direction to spare for a tone, and does with the pilots that have been rebuilt. */
    private boolean canSpareDirections() {
        return !interference.isTone() || pilots.rows() >= allPorts.length + SPARE_ANTENNAS;
    }

    private void cleanTile(int member, int tile) {
        stages(member).clock().start();
        if (interference.isTone() || interference.reaches(tile))
            interference.whitener.clean(pilots, allPorts.length, tile);
        stages(member).clock().lap(Stage.REJECT);
    }

    @Override
    public int heard() {
        int set = 0;
        for (int ue = 0; ue < dataPorts.length; ue++) set |= (presence.isHeard(ue) ? 1 : 0) << ue;
        return set;
    }

    @Override
    public void readChannel(UplinkStages stages, Signal[] out) {
        LaneChannel tile = stages.spareChannel(allPorts.length);
        for (int index = 0; index < LaneTile.tilesFor(pilots.count()); index++) {
            tile.place(pilots.rows(), index, pilots.count());
            stages.estimator().estimate(pilots, allPorts, tile);
            for (int port : allPorts) stages.readColumn(tile, port, out, port, allPorts.length);
        }
    }

    @Override
    public int[] symbols() {
        return dataSymbols;
    }

    @Override
    public int[] streams(int tile) {
        return senders.ports();
    }

    @Override
    public int ueOf(int stream) {
        return ueOfPort[stream];
    }

    @Override
    public float noise(int tile) {
        float noise = 1;
        for (int port : senders.ports()) noise += pilots.tuning().estimateError(port);
        return noise;
    }

    @Override
    public int layerOf(int stream) {
        return stream - dataPorts[ueOf(stream)];
    }

    @Override
    public Signal turns(int ue) {
        return phases.turns[ue];
    }
}
