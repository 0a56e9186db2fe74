package starling.server.compute.backend;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.Precoding;
import starling.common.link.BlockModulator;
import starling.common.link.FixedLinkEnd;
import starling.common.link.LinkEnd;
import starling.common.phy.ldpc.LdpcDecoder;
import starling.common.phy.ldpc.MinSumDecoder;
import starling.common.phy.ldpc.SumProductDecoder;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.Interpolation;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.channel.prediction.Forecast;
import starling.server.channel.prediction.PredictionPlan;
import starling.server.channel.prediction.WienerPredictor;
import starling.server.compute.backend.guard.Link;
import starling.server.compute.backend.guard.PluginGuards;
import starling.server.compute.backend.openblas.BlasDetector;
import starling.server.compute.backend.openblas.BlasPrecoder;
import starling.server.compute.backend.reference.ReferenceDetector;
import starling.server.compute.backend.reference.ReferenceEpDetector;
import starling.server.compute.backend.reference.ReferencePrecoder;
import starling.server.compute.backend.vector.VectorDetector;
import starling.server.compute.backend.vector.VectorEpDetector;
import starling.server.compute.backend.vector.VectorPrecoder;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.compute.tile.Priors;
import starling.server.compute.work.CurrentSlot;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkPlan;
import starling.server.downlink.DownlinkStages;
import starling.server.downlink.GreedyAllocator;
import starling.server.downlink.RandomAllocator;
import starling.server.downlink.ThresholdAllocator;
import starling.server.ingest.Slot;
import starling.server.mac.BusyUes;
import starling.server.mac.FairScheduler;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.RoundRobinScheduler;
import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;
import starling.server.stage.Scheduler;
import starling.server.stage.SlotInfo;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;
import starling.server.uplink.TwoWayReceiver;
import starling.server.uplink.TwoWayResult;
import starling.server.uplink.UplinkStages;

/** Makes a cell's stages on its backend. Each call gives a new instance, for one thread. */
public final class Stages {
    private final Cell cell;
    private final ChannelPlan channel;
    private final AirInterface air;
    private final DownlinkPlan downlink;
    private final PredictionPlan prediction;
    private final int ues;

    /** The most that a detector's tile has: the UEs, or NR's layers. */
    private final int columns;

    private final StageCatalogue catalogue;
    private final PluginGuards guards;
    private final Map<String, Map<Class<?>, Object>> pluginStates = new ConcurrentHashMap<>();

    /** For a stage that is run on made-up tiles with every antenna and UE. */
    private record WholeCell(List<Cell.Ue> ues) implements SlotInfo {
        @Override
        public int number() {
            return 0;
        }

        @Override
        public int antenna(int row) {
            return row;
        }

        @Override
        public int ue(int index) {
            return index;
        }

        @Override
        public int bitsPerSymbol(int index) {
            return ues.get(index).uplink().bits();
        }

        @Override
        public double noiseVariance() {
            return 1;
        }
    }

    public Stages(Cell cell) {
        this(cell, new PluginGuards(false));
    }

    public Stages(Cell cell, PluginGuards guards) {
        this.guards = guards;
        this.cell = cell;
        catalogue = new StageCatalogue(cell.server().plugins());
        channel = Plans.channel(cell);
        air = AirInterface.of(cell);
        downlink = Plans.downlink(cell);
        prediction = Plans.prediction(cell);
        ues = cell.ues().size();
        columns = air.geometry().streams();
    }

    public static Tuner tuner(Cell cell) {
        return new Tuner(Plans.channel(cell), AirInterface.of(cell).tuningMethod(), new Slot(cell));
    }

    public CurrentSlot newCurrentSlot() {
        return new CurrentSlot(new WholeCell(cell.ues()));
    }

    private <T> Optional<T> plugin(Class<T> type, String name, CurrentSlot current, Link link) {
        return catalogue
                .provider(type, name)
                .map(provider -> guards.create(
                        provider,
                        new PluginContext(
                                channel,
                                Math.max(ues, columns),
                                cell.server().stageParameters().getOrDefault(name, Map.of()),
                                current,
                                pluginStates.computeIfAbsent(name, key -> new ConcurrentHashMap<>())),
                        link));
    }

    public Estimator estimator(CurrentSlot current) {
        return estimator(current, Link.UPLINK);
    }

    private Estimator estimator(CurrentSlot current, Link link) {
        String name = cell.uplink().estimator();
        return plugin(Estimator.class, name, current, link)
                .orElseGet(() -> air.estimator(Interpolation.named(name).orElseThrow()));
    }

    public Detector detector() {
        return detector(newCurrentSlot());
    }

    private Detector detector(CurrentSlot current) {
        return plugin(Detector.class, cell.uplink().detector(), current, Link.UPLINK)
                .orElseGet(this::builtInDetector);
    }

    private Detector expectationPropagation() {
        // For made-up tiles. A pipeline gives its own for each slot.
        Priors priors = new Priors(Math.max(ues, columns), cell.slot().dataSymbols());
        for (int ue = 0; ue < ues; ue++)
            priors.setModulation(ue, cell.ues().get(ue).uplink(), new float[0][]);
        return cell.server().backend() == Cell.Backend.VECTOR
                ? new VectorEpDetector(columns, cell.slot().dataSymbols(), priors)
                : new ReferenceEpDetector(priors);
    }

    private Detector builtInDetector() {
        if (cell.uplink().detector().equals(ExpectationPropagation.NAME)) return expectationPropagation();
        // Samples are scaled to unit noise, so MMSE adds the identity.
        float loading = cell.uplink().detector().equals("zf") ? 0 : 1;
        return switch (cell.server().backend()) {
            case VECTOR -> new VectorDetector(columns, loading);
            case OPENBLAS -> new BlasDetector(columns, loading);
            case REFERENCE -> new ReferenceDetector(loading);
        };
    }

    public AntennaAllocator allocator() {
        return allocator(newCurrentSlot());
    }

    private AntennaAllocator allocator(CurrentSlot current) {
        String name = cell.downlink().allocation();
        return plugin(AntennaAllocator.class, name, current, Link.DOWNLINK).orElseGet(() -> switch (name) {
            case "none" -> Stages::shareAllAntennas;
            case "threshold" -> new ThresholdAllocator();
            case "random" -> new RandomAllocator(cell.antennas());
            default -> new GreedyAllocator(name.equals("ag"), cell.downlink().order(), cell.antennas(), ues);
        });
    }

    private static void shareAllAntennas(AllocationRequest request, boolean[][] serves) {
        for (boolean[] ue : serves) Arrays.fill(ue, 0, request.antennas(), true);
    }

    public Precoder precoder() {
        return precoder(newCurrentSlot());
    }

    private Precoder precoder(CurrentSlot current) {
        return plugin(Precoder.class, downlink.precoding().name(), current, Link.DOWNLINK)
                .orElseGet(this::builtInPrecoder);
    }

    private Precoder builtInPrecoder() {
        Precoding scheme = downlink.precoding();
        float loading = downlink.loading();
        return switch (cell.server().backend()) {
            case VECTOR ->
                new VectorPrecoder(
                        scheme.nullsOtherUes(),
                        cell.antennas(),
                        cell.downlink().uesPerSlot(),
                        scheme.columnsPerUe(),
                        loading);
            case OPENBLAS -> new BlasPrecoder(scheme.nullsOtherUes(), loading);
            case REFERENCE -> new ReferencePrecoder(scheme.nullsOtherUes(), loading);
        };
    }

    public Scheduler scheduler() {
        return plugin(Scheduler.class, cell.scheduler(), newCurrentSlot(), Link.DOWNLINK)
                .orElseGet(() -> cell.scheduler().equals("fair") ? new FairScheduler() : new RoundRobinScheduler());
    }

    /** For a cell with a scheduler. */
    public Mac mac(Links links) {
        return new Mac(Plans.mac(cell), scheduler(), links);
    }

    /** The same for made-up slots, which no UE answers. */
    public Mac macOfBusyUes(Links links) {
        return BusyUes.mac(Plans.mac(cell), scheduler(), links);
    }

    /** The receiver's settings as the cell file has them, for workers with these clocks. */
    public Settings settings(List<StageClock> clocks) {
        List<UplinkStages> members = new ArrayList<>();
        for (StageClock clock : clocks) {
            CurrentSlot current = newCurrentSlot();
            members.add(new UplinkStages(
                    members.size(),
                    air.geometry(),
                    estimator(current),
                    detector(current),
                    cell.isCellFree(),
                    current,
                    clock));
        }
        return new Settings(List.copyOf(members), channel.rejectsInterference());
    }

    /** Makes a receiver for each team of the same workers. They may take slots in any order. */
    public Function<Team, Receiver> receivers(Supplier<Settings> settings, ResidualPhases phases) {
        return receivers(settings, phases, false);
    }

    private Function<Team, Receiver> receivers(Supplier<Settings> settings, ResidualPhases phases, boolean inOrder) {
        List<StageClock> clocks =
                settings.get().stages().stream().map(UplinkStages::clock).toList();
        return air.receivers(new AirInterface.Shared(settings, clocks, this::decoder, phases, inOrder));
    }

    /** A receiver that runs on the calling thread alone, and takes its slots in order. */
    public Receiver soloReceiver(StageClock clock, ResidualPhases phases) {
        Settings settings = settings(List.of(clock));
        return receivers(() -> settings, phases, true).apply(Team.solo(0));
    }

    public Receiver soloReceiver(StageClock clock) {
        return soloReceiver(clock, new ResidualPhases(ues));
    }

    /** The same for a cell of Starling's own air interface. */
    public TwoWayReceiver soloUplink(StageClock clock) {
        return (TwoWayReceiver) soloReceiver(clock);
    }

    private LdpcDecoder decoder() {
        return cell.server().backend() == Cell.Backend.REFERENCE ? new SumProductDecoder() : new MinSumDecoder();
    }

    public DownlinkStages downlink(StageClock clock) {
        CurrentSlot current = newCurrentSlot();
        return new DownlinkStages(
                downlink,
                estimator(current, Link.DOWNLINK),
                allocator(current),
                precoder(current),
                plugin(Predictor.class, cell.downlink().prediction(), current, Link.DOWNLINK)
                        .orElseGet(WienerPredictor::new),
                new BlockModulator(cell.downlinkFormat(0)),
                current,
                clock);
    }

    public ChannelTracker tracker() {
        return new ChannelTracker(prediction);
    }

    public DownlinkPipeline downlinkPipeline(
            TwoWayResult source, DownlinkStages[] members, Team team, List<LinkEnd> links) {
        return downlinkPipeline(source, null, members, team, links);
    }

    /** Without a tracker, the newest pilots are taken as they are. */
    public DownlinkPipeline downlinkPipeline(
            TwoWayResult source,
            @Nullable ChannelTracker tracker,
            DownlinkStages[] members,
            Team team,
            List<LinkEnd> links) {
        boolean predicts = tracker != null && prediction.keeping() != PredictionPlan.Keeping.NONE;
        return new DownlinkPipeline(
                downlink,
                source.pilots(),
                predicts ? new Forecast(requireNonNull(tracker), source.pilots()) : null,
                members,
                team,
                links);
    }

    public DownlinkPipeline soloDownlink(Receiver source, StageClock clock) {
        return downlinkPipeline(
                (TwoWayResult) source, new DownlinkStages[] {downlink(clock)}, Team.solo(0), unansweredLinks());
    }

    public List<LinkEnd> unansweredLinks() {
        return IntStream.range(0, ues)
                .mapToObj(ue -> FixedLinkEnd.unanswered(cell.downlinkFormat(ue)))
                .toList();
    }

    public static void describe(Cell cell, Report report) {
        report.root()
                .put("backend", cell.server().backend().name().toLowerCase(Locale.ROOT))
                .put("lanes", LANES);
    }
}
