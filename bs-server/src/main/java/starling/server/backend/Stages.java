package starling.server.backend;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.Precoding;
import starling.common.link.BlockDemodulator;
import starling.common.link.BlockModulator;
import starling.common.link.FixedLinkEnd;
import starling.common.link.LinkEnd;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.ldpc.LdpcDecoder;
import starling.common.phy.ldpc.MinSumDecoder;
import starling.common.phy.ldpc.SumProductDecoder;
import starling.common.platform.report.Report;
import starling.server.backend.guard.Link;
import starling.server.backend.guard.PluginGuards;
import starling.server.backend.openblas.BlasDetector;
import starling.server.backend.openblas.BlasEstimator;
import starling.server.backend.openblas.BlasPrecoder;
import starling.server.backend.reference.ReferenceDetector;
import starling.server.backend.reference.ReferenceEpDetector;
import starling.server.backend.reference.ReferenceEstimator;
import starling.server.backend.reference.ReferencePrecoder;
import starling.server.backend.vector.VectorDetector;
import starling.server.backend.vector.VectorEpDetector;
import starling.server.backend.vector.VectorEstimator;
import starling.server.backend.vector.VectorPrecoder;
import starling.server.dmrs.DmrsEstimator;
import starling.server.dmrs.DmrsLayout;
import starling.server.dmrs.DmrsMethod;
import starling.server.dmrs.PrbPilots;
import starling.server.dmrs.SpanEstimator;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkPlan;
import starling.server.downlink.DownlinkStages;
import starling.server.downlink.GreedyAllocator;
import starling.server.downlink.RandomAllocator;
import starling.server.downlink.ThresholdAllocator;
import starling.server.estimation.ChannelPlan;
import starling.server.estimation.CombMethod;
import starling.server.estimation.Interpolation;
import starling.server.estimation.Tuner;
import starling.server.estimation.TuningMethod;
import starling.server.ingest.Slot;
import starling.server.mac.FairScheduler;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.RoundRobinScheduler;
import starling.server.prediction.ChannelTracker;
import starling.server.prediction.Forecast;
import starling.server.prediction.PredictionPlan;
import starling.server.prediction.WienerPredictor;
import starling.server.pusch.PuschDecoder;
import starling.server.pusch.PuschObserver;
import starling.server.pusch.PuschPipeline;
import starling.server.pusch.PuschPlan;
import starling.server.pusch.PuschStages;
import starling.server.pusch.Repetitions;
import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;
import starling.server.stage.Scheduler;
import starling.server.stage.SlotInfo;
import starling.server.tile.ExpectationPropagation;
import starling.server.tile.Priors;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.UplinkPipeline;
import starling.server.uplink.UplinkPlan;
import starling.server.uplink.UplinkStages;
import starling.server.work.CurrentSlot;
import starling.server.work.StageClock;
import starling.server.work.Team;

/** Makes a cell's stages on its backend. Each call gives a new instance, for one thread. */
public final class Stages {
    private final Cell cell;
    private final ChannelPlan channel;
    private final UplinkPlan uplink;
    private final DownlinkPlan downlink;
    private final PredictionPlan prediction;
    private final int ues;

    /** The most that a detector's tile has: the UEs, or NR's layers. */
    private final int columns;

    /** Null unless the cell is NR. */
    private final @Nullable PuschPlan pusch;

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
        uplink = Plans.uplink(cell);
        downlink = Plans.downlink(cell);
        prediction = Plans.prediction(cell);
        ues = cell.ues().size();
        pusch = cell.isNr() ? Plans.pusch(cell) : null;
        columns = pusch == null ? ues : pusch.layout().columns();
    }

    public static Tuner tuner(Cell cell) {
        ChannelPlan plan = Plans.channel(cell);
        TuningMethod method = cell.isNr()
                ? new DmrsMethod(new DmrsLayout(cell.numerology(), cell.grants()), plan)
                : new CombMethod(plan);
        return new Tuner(plan, method, new Slot(cell));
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
                .orElseGet(() -> builtIn(Interpolation.named(name).orElseThrow()));
    }

    private Estimator builtIn(Interpolation kind) {
        // The vector estimator reads only Starling's own pilots, and an NR UE is never exactly on time.
        if (cell.isNr()) return new ReferenceEstimator(kind, cell.numerology().fftSize(), true);
        return switch (cell.server().backend()) {
            case VECTOR -> new VectorEstimator(cell.antennas());
            case OPENBLAS -> new BlasEstimator(kind, cell.numerology(), channel.overTheAir());
            case REFERENCE -> new ReferenceEstimator(kind, cell.numerology().fftSize(), channel.overTheAir());
        };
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

    public UplinkStages uplink(StageClock clock) {
        CurrentSlot current = newCurrentSlot();
        LinkFormat format = uplink.links().get(0);
        BlockDemodulator demodulator = format.isCoded()
                ? new BlockDemodulator(format, decoder(), cell.coding().iterations())
                : null;
        return new UplinkStages(uplink, estimator(current), detector(current), demodulator, current, clock);
    }

    public PuschStages pusch(StageClock clock) {
        PuschPlan plan = requireNonNull(pusch);
        CurrentSlot current = newCurrentSlot();
        SpanEstimator estimator = DmrsEstimator.isChosenBy(cell.uplink())
                ? new DmrsEstimator()
                : new PrbPilots(plan.layout(), estimator(current));
        return new PuschStages(
                plan,
                estimator,
                detector(current),
                new PuschDecoder(plan.formats(), decoder(), cell.coding().iterations()),
                current,
                clock);
    }

    public PuschPlan puschPlan() {
        return requireNonNull(pusch);
    }

    /** An NR pipeline that runs on the calling thread alone, and takes its slots in order. */
    public PuschPipeline soloPusch(StageClock clock, PuschObserver observer) {
        return new PuschPipeline(
                puschPlan(),
                new PuschStages[] {pusch(clock)},
                Team.solo(0),
                Repetitions.inOrder(puschPlan().formats()),
                observer);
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

    public UplinkPipeline uplinkPipeline(UplinkStages[] members, Team team, ResidualPhases phases) {
        return new UplinkPipeline(uplink, members, team, phases);
    }

    public ChannelTracker tracker() {
        return new ChannelTracker(prediction);
    }

    public DownlinkPipeline downlinkPipeline(
            UplinkPipeline source, DownlinkStages[] members, Team team, List<LinkEnd> links) {
        return downlinkPipeline(source, null, members, team, links);
    }

    /** Without a tracker, the newest pilots are taken as they are. */
    public DownlinkPipeline downlinkPipeline(
            UplinkPipeline source,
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

    /** An uplink pipeline that runs on the calling thread alone. */
    public UplinkPipeline soloUplink(StageClock clock) {
        return uplinkPipeline(new UplinkStages[] {uplink(clock)}, Team.solo(0), new ResidualPhases(ues));
    }

    public DownlinkPipeline soloDownlink(UplinkPipeline source, StageClock clock) {
        return downlinkPipeline(source, new DownlinkStages[] {downlink(clock)}, Team.solo(0), unansweredLinks());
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
