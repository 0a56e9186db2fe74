package starling.server.downlink.fbmc;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.server.downlink.fbmc.Prefilter.POINTS;
import static starling.server.downlink.fbmc.Prefilter.POINTS_PER_SUBCARRIER;
import static starling.server.downlink.fbmc.Prefilter.REACH;

import java.util.Arrays;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.fbmc.Oqam;
import starling.server.channel.estimation.DelayWindow;

/**
 * From QAM symbols to each antenna's subcarrier samples: OQAM, a prefilter for each UE, and the array's weights. Threads
 * may set different entries, or precode, at the same time; the rest is for one thread.
 */
public final class TwoStagePrecoder {
    /** The channel that the prefilter equalises. */
    public enum Design {
        NONE,
        /** The UE's power delay profile, to which a co-located array's channel hardens. */
        DELAY_PROFILE,
        /** Each subcarrier's own channel through the weights, for when a few antennas dominate. */
        EQUIVALENT_CHANNEL
    }

    /** OFDM subcarriers from one point of the channel to the next. */
    public static final int POINT_SPACING = FbmcLayout.SPACING / POINTS_PER_SUBCARRIER;

    private final FbmcLayout layout;
    private final int ues;
    private int served;
    private final int width;
    private final int steps;

    /** The channel has a row for each place between two centres, and starts one subcarrier below the band. */
    private final int channelWidth;

    private final int antennaStride;
    private final Signal[] channels;
    private final Signal weights;
    private final Signal staggered;
    private final Signal streams;
    private final Signal scratch;
    private final Oqam oqam;
    private final Prefilter prefilter;
    private final boolean passesDelay;
    private final double[] passedDelays;
    private final Signal responseRow;

    /** For UEs that cannot measure a delay. */
    public TwoStagePrecoder(FbmcLayout layout, int antennas, int ues) {
        this(layout, antennas, ues, false);
    }

    /** With {@code passesDelay}, the prefilter leaves each UE's mean delay for the UE to remove. */
    public TwoStagePrecoder(FbmcLayout layout, int antennas, int ues, boolean passesDelay) {
        this.passesDelay = passesDelay;
        this.layout = layout;
        this.ues = ues;
        served = ues;
        width = RowKernels.widthFor(layout.subcarriers());
        steps = layout.steps();
        channelWidth = width + LANES;
        antennaStride = POINTS_PER_SUBCARRIER * channelWidth;
        channels = Signal.array(ues, antennas * antennaStride);
        weights = new Signal(antennas * ues * width);
        staggered = new Signal((steps + Prefilter.TAPS - 1) * width);
        streams = new Signal(steps * ues * width);
        scratch = new Signal(antennaStride);
        passedDelays = new double[ues];
        responseRow = new Signal(width);
        oqam = new Oqam(layout);
        prefilter = new Prefilter(layout.subcarriers());
    }

    /** How many points of the channel there are. */
    public int points() {
        return (layout.subcarriers() + 1) * POINTS_PER_SUBCARRIER;
    }

    /** The OFDM subcarrier of point 0. */
    public int firstPoint() {
        return layout.centre(-1);
    }

    public void setChannel(int row, int ue, int point, float re, float im) {
        int at = row * antennaStride + pointAt(point);
        channels[ue].re[at] = re;
        channels[ue].im[at] = im;
    }

    private int pointAt(int point) {
        return point % POINTS_PER_SUBCARRIER * channelWidth + point / POINTS_PER_SUBCARRIER;
    }

    /** Symbols are sent with the weight's conjugate. */
    public void setWeight(int row, int ue, int subcarrier, float re, float im) {
        int at = (row * ues + ue) * width + subcarrier;
        weights.re[at] = re;
        weights.im[at] = im;
    }

    /** The mean power of a row's channel. */
    public float channelPower(int row, int ue) {
        Signal h = channels[ue];
        int at = row * antennaStride;
        RowKernels.dot(h, at, channelWidth, h, at, channelWidth, POINTS_PER_SUBCARRIER, scratch, 0, channelWidth);
        return RowKernels.sum(scratch.re, 0, channelWidth) / points();
    }

    /**
     * Designs a UE's prefilter and passes its symbols through it.
     *
     * @param errorShare the part of the channel estimate's power that is error, from 0 to under 1
     * @param errorDelays where that error lies
     */
    public void load(
            int ue,
            int rows,
            Design design,
            float errorShare,
            DelayWindow errorDelays,
            float amplitude,
            Signal symbols) {
        if (design == Design.NONE) {
            prefilter.bypass(amplitude);
        } else {
            if (design == Design.DELAY_PROFILE) findDelayProfile(ue, rows);
            else findEquivalentChannel(ue, rows);
            if (errorShare > 0) removeError(errorShare, errorDelays);
            if (passesDelay) passedDelays[ue] = removeMeanDelay();
            prefilter.design(amplitude);
        }
        int history = (Prefilter.TAPS - 1) * width;
        oqam.stagger(symbols, staggered, history, width);
        for (int step = 0; step < steps; step++)
            prefilter.apply(staggered, history + step * width, streams, (step * ues + ue) * width);
    }

    /** Leaves out the UEs after the first few. */
    public void serve(int count) {
        served = count;
    }

    /** Where the row of a prefilter's frequency starts in an antenna's channel. */
    private int rowOf(int frequency) {
        return pointAt(POINTS_PER_SUBCARRIER + frequency - REACH);
    }

    /** The profile's transform is the channel's correlation over frequency, so no delays need be resolved. */
    private void findDelayProfile(int ue, int rows) {
        Signal h = channels[ue];
        Signal response = prefilter.response;
        for (int frequency = 0; frequency < POINTS; frequency++) {
            RowKernels.dot(h, rowOf(REACH), antennaStride, h, rowOf(frequency), antennaStride, rows, scratch, 0, width);
            Arrays.fill(response.re, frequency * width, (frequency + 1) * width, RowKernels.sum(scratch.re, 0, width));
            Arrays.fill(response.im, frequency * width, (frequency + 1) * width, RowKernels.sum(scratch.im, 0, width));
        }
        float power = response.re[REACH * width];
        response.scale(power > 0 ? 1 / power : 0);
    }

    private void findEquivalentChannel(int ue, int rows) {
        for (int frequency = 0; frequency < POINTS; frequency++) {
            RowKernels.dot(
                    weights,
                    ue * width,
                    ues * width,
                    channels[ue],
                    rowOf(frequency),
                    antennaStride,
                    rows,
                    prefilter.response,
                    frequency * width,
                    width);
        }
    }

    /** The estimate's error correlates with itself, and so shows as a channel that the UE does not have. */
    private void removeError(float share, DelayWindow delays) {
        Signal response = prefilter.response;
        response.copyTo(REACH * width, scratch, 0, width);
        for (int frequency = 0; frequency < POINTS; frequency++) {
            double radians = 2
                    * Math.PI
                    * (frequency - REACH)
                    * POINT_SPACING
                    / layout.numerology().fftSize();
            double x = radians * delays.length() / 2;
            double size = share * (x == 0 ? 1 : Math.sin(x) / x);
            double angle = -radians * delays.centre();
            int at = frequency * width;
            RowKernels.addScaled(scratch.re, 0, (float) (-size * Math.cos(angle)), response.re, at, width);
            RowKernels.addScaled(scratch.re, 0, (float) (-size * Math.sin(angle)), response.im, at, width);
        }
    }

    /**
     * The uplink shows a UE's round trip and the devices' delays as one delay, which five taps undo badly: a microsecond
     * leaves an SIR of 27 dB. This takes it out of the response, over the whole band, and returns it in samples.
     */
    private double removeMeanDelay() {
        Signal response = prefilter.response;
        RowKernels.dot(
                response, (REACH - 1) * width, width, response, (REACH + 1) * width, width, 1, scratch, 0, width);
        double perPoint = -Math.atan2(RowKernels.sum(scratch.im, 0, width), RowKernels.sum(scratch.re, 0, width)) / 2;
        for (int frequency = 0; frequency < POINTS; frequency++) {
            double carrier = (layout.subcarriers() >> 1) - (frequency - REACH) / (double) POINTS_PER_SUBCARRIER;
            response.copyTo(frequency * width, responseRow, 0, width);
            Phases.rotate(responseRow, Complex.ONE, perPoint * POINTS_PER_SUBCARRIER, carrier);
            responseRow.copyTo(0, response, frequency * width, width);
        }
        return perPoint / POINT_SPACING * layout.numerology().fftSize() / (2 * Math.PI);
    }

    /** How many samples later a loaded UE gets its burst than it would an OFDM symbol with the same weights. */
    public double passedDelaySamples(int ue) {
        return passedDelays[ue];
    }

    /** Writes a row's subcarriers for one step, and then zeros up to a whole vector. */
    public void precode(int row, int step, Signal out, int to) {
        RowKernels.dot(weights, row * ues * width, width, streams, step * ues * width, width, served, out, to, width);
    }
}
