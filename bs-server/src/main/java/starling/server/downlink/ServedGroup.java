package starling.server.downlink;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.link.BlockModulator;
import starling.common.link.LinkEnd;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.ControlPlan;
import starling.common.phy.frame.PilotSequence;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.work.Stage;
import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.SlotInfo;

/**
 * The UEs that one downlink slot serves, by their place in it, with their antennas, symbols and amplitudes. Its arrays
 * are by row of the slot. An allocator is offered only the rows that are calibrated, and numbers them from 0.
 */
final class ServedGroup implements AllocationRequest {
    /** By column of the channel. A UE that lacks its second antenna has its first port twice. */
    int[] ports;

    boolean[][] serves;
    final Signal[][] symbols;

    /** By place and UE antenna, if the slot has a reference. */
    final Signal[][] references;

    final float[] amplitudes;

    /** Takes an estimate to units of {@link #channelUnit}. The antennas' noise has no bearing on what they send. */
    final float[] unwhitening;

    /** The size of each row's calibration factor. */
    final float[] calibrationGains;

    /** The downlink channel's power. Calibration has taken each radio's receive gain out of it. */
    final float[][] gains;

    /** What a channel of 1 is in calibrated wire units. For a regularised solve that is the noise. */
    float channelUnit;

    /** Null for radios whose chains are taken as ideal. */
    @Nullable
    Calibration calibration;

    final SlotInfo estimatorInfo = new Info(Stage.ESTIMATE);
    final SlotInfo allocatorInfo = new Info(Stage.ALLOCATE);
    final SlotInfo precoderInfo = new Info(Stage.PRECODE);

    /** By UE of the cell and antenna: the reference, on the subcarriers of that antenna's parity. */
    private final Signal[][] combs;

    private final DownlinkPlan plan;
    private final int[] firstPorts;
    private float noise;
    /** By how many UEs are served, because a stage takes arrays of just that length. */
    private final int[][] portsByCount;

    private final boolean[][][] servesByCount;
    private final int width;
    private final List<LinkEnd> links;

    private final int[] offeredRows;
    private final int[] radioOf;
    private @Nullable LanePilots source;
    private @Nullable Assignment assignment;
    private int slot;
    private int rows;
    private int antennas;

    ServedGroup(DownlinkPlan plan, List<LinkEnd> links) {
        this.plan = plan;
        firstPorts = plan.pilots().firstPorts();

        width = plan.precoding().columnsPerUe();
        int places = plan.schedule().uesPerSlot();
        boolean[][] allServes = new boolean[places][plan.antennas()];
        portsByCount = IntStream.rangeClosed(0, places)
                .mapToObj(count -> new int[count * width])
                .toArray(int[][]::new);
        servesByCount = IntStream.rangeClosed(0, places)
                .mapToObj(count -> Arrays.copyOf(allServes, count))
                .toArray(boolean[][][]::new);
        ports = portsByCount[places];
        serves = allServes;
        gains = new float[places][plan.antennas()];
        amplitudes = new float[places];
        symbols = new Signal[places][];
        Arrays.setAll(
                symbols,
                place -> plan.fbmc().isPresent()
                        ? Signal.array(1, plan.fbmc().orElseThrow().qamSymbols())
                        : Signal.array(
                                plan.slot().downlinkDataSymbols(),
                                plan.numerology().subcarriers()));
        int referenced = plan.slot().hasReference() ? width : 0;
        references = new Signal[places][];
        Arrays.setAll(
                references, place -> Signal.array(referenced, plan.numerology().subcarriers()));
        combs = new Signal[firstPorts.length][referenced];
        for (int ue = 0; ue < combs.length; ue++) {
            Signal sequence = PilotSequence.downlinkReference(
                    plan.pilots().cellId(), ue, plan.numerology().subcarriers());
            Arrays.setAll(
                    combs[ue],
                    antenna -> plan.broadcasts()
                            ? ControlPlan.referenceComb(sequence, antenna)
                            : PilotSequence.comb(sequence, antenna, 2));
        }
        this.links = links;
        offeredRows = new int[plan.antennas()];
        radioOf = new int[plan.antennas()];
        for (int i = 0; i < plan.radios().size(); i++) {
            Cell.Radio radio = plan.radios().get(i);
            Arrays.fill(radioOf, radio.firstAntenna(), radio.firstAntenna() + radio.antennas(), i);
        }
        unwhitening = new float[plan.antennas()];
        calibrationGains = new float[plan.antennas()];
    }

    void begin(int wireSlot, Assignment newAssignment, LanePilots pilots, @Nullable Calibration newCalibration) {
        assignment = newAssignment;
        ports = portsByCount[newAssignment.count()];
        serves = servesByCount[newAssignment.count()];
        calibration = newCalibration;
        slot = wireSlot;
        source = pilots;
        rows = pilots.rows();
        for (int place = 0; place < ues(); place++) {
            int firstPort = firstPorts[ueAt(place)];
            int ueAntennas = plan.pilots().antennasByUe().get(ueAt(place));
            Arrays.fill(serves[place], false);
            Arrays.fill(gains[place], 0);
            for (int i = 0; i < width; i++) {
                ports[place * width + i] = firstPort + Math.min(i, ueAntennas - 1);
                for (int row = 0; i < ueAntennas && row < rows; row++)
                    gains[place][row] += pilots.gain(row, firstPort + i);
            }
        }
        calibrateGains(pilots);
    }

    private void calibrateGains(LanePilots pilots) {
        ChannelStatistics statistics = pilots.tuning().statistics();
        double noiseSum = 0;
        antennas = 0;
        for (int row = 0; row < rows; row++) {
            int antenna = pilots.antenna(row);
            float power = calibration == null ? 1 : powerOf(calibration.table(antenna));
            calibrationGains[row] = (float) Math.sqrt(power);
            if (calibration != null) {
                for (int place = 0; place < ues(); place++) gains[place][row] *= power;
            }
            noiseSum += power * statistics.noiseVariance(antenna);
            if (power > 0) offeredRows[antennas++] = row;
        }
        double meanNoise = calibration == null || antennas == 0 ? statistics.meanNoiseVariance() : noiseSum / antennas;
        noise = (float) meanNoise;
        channelUnit = plan.isRegularised() ? (float) Math.sqrt(meanNoise) : IqFormat.UPLINK_UNIT;
        for (int row = 0; row < rows; row++)
            unwhitening[row] = 1 / (pilots.tuning().whitening(pilots.antenna(row)) * channelUnit);
    }

    /** A calibration factor is a gain and a delay, so its first subcarrier has the power of all. */
    private static float powerOf(float[] table) {
        float re = table[Simd.ORIGIN];
        float im = table[Simd.ORIGIN + Simd.LANES];
        return re * re + im * im;
    }

    /** Fills {@link #serves}. */
    void allocate(AntennaAllocator allocator) {
        if (antennas == 0 || ues() == 0) return;
        allocator.allocate(this, serves);
        for (int antenna = antennas - 1; antenna >= 0 && offeredRows[antenna] != antenna; antenna--) {
            for (boolean[] ue : serves) {
                ue[offeredRows[antenna]] = ue[antenna];
                ue[antenna] = false;
            }
        }
    }

    int rows() {
        return rows;
    }

    void mapSymbols(int place, BlockModulator modulator) {
        modulator.modulate(links.get(ueAt(place)), slot, symbols[place]);
        for (int i = 0; i < references[place].length; i++)
            combs[ueAt(place)][i].copyTo(0, references[place][i], 0, references[place][i].length());
    }

    int ueAt(int place) {
        return requireNonNull(assignment).ueAt(place);
    }

    Signal broadcast() {
        return requireNonNull(assignment).broadcast;
    }

    boolean isSelected(int place, int antenna) {
        LanePilots pilots = requireNonNull(source);
        return pilots.tuning().statistics().serves(pilots.antenna(offeredRows[antenna]), ueAt(place));
    }

    int radioOf(int antenna) {
        return radioOf[requireNonNull(source).antenna(offeredRows[antenna])];
    }

    boolean lacks(int column) {
        return column % width > 0 && ports[column] == ports[column - 1];
    }

    @Override
    public int ues() {
        return serves.length;
    }

    @Override
    public int antennas() {
        return antennas;
    }

    @Override
    public float gain(int ue, int antenna) {
        return gains[ue][offeredRows[antenna]];
    }

    @Override
    public double targetSinrDb(int ue) {
        return plan.targetSinrsDb().get(ueAt(ue));
    }

    @Override
    public int slot() {
        return slot;
    }

    private final class Info implements SlotInfo {
        private final Stage stage;

        Info(Stage stage) {
            this.stage = stage;
        }

        @Override
        public int number() {
            return stage == Stage.ESTIMATE ? requireNonNull(source).slot().number() : slot;
        }

        @Override
        public int antenna(int row) {
            return requireNonNull(source)
                    .antenna(stage == Stage.ALLOCATE ? offeredRows[Objects.checkIndex(row, antennas)] : row);
        }

        @Override
        public int ue(int index) {
            return ueAt(Objects.checkIndex(index, ues()));
        }

        @Override
        public int bitsPerSymbol(int index) {
            return links.get(ue(index)).sending().modulation().bits();
        }

        @Override
        public double noiseVariance() {
            if (stage == Stage.ESTIMATE) return 1;
            return stage == Stage.ALLOCATE ? noise : noise / (channelUnit * channelUnit);
        }
    }
}
