package starling.server.downlink;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.fbmc.FbmcLayout;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneTile;
import starling.server.downlink.fbmc.TwoStagePrecoder;

/** The FBMC downlink's last step. It takes the OFDM stages' channel and weights at the bank's frequencies. */
final class FbmcEncoder {
    /** Beyond this the estimate is mostly error, and what is left after removing it says little. */
    private static final float MOST_ERROR_SHARE = 0.5f;

    private final FbmcLayout layout;
    private final boolean hasReference;
    private final TwoStagePrecoder precoder;
    private final TwoStagePrecoder.Design design;
    private final Signal[] memberSamples;
    private final WireGrid[] memberScratch;
    private final int[] clippedByRow;

    FbmcEncoder(DownlinkPlan plan, int members) {
        layout = plan.fbmc().orElseThrow();
        hasReference = plan.slot().hasReference();
        precoder = new TwoStagePrecoder(layout, plan.antennas(), plan.schedule().uesPerSlot(), hasReference);
        // The equivalent channel serves a few antennas better. Co-located cells without a reference follow the paper.
        design = plan.cellFree().isPresent() || hasReference
                ? TwoStagePrecoder.Design.EQUIVALENT_CHANNEL
                : TwoStagePrecoder.Design.DELAY_PROFILE;
        memberSamples = Signal.array(members, layout.wirePrbs() * PRB);
        memberScratch = new WireGrid[members];
        Arrays.setAll(memberScratch, member -> WireGrid.scratch(layout.wirePrbs()));
        clippedByRow = new int[plan.antennas()];
    }

    void gather(LaneTile channel, WeightedTile tile) {
        int first = channel.firstSubcarrier();
        int end = first + channel.subcarriers();
        int firstPoint = Math.max(0, (first - precoder.firstPoint()) / TwoStagePrecoder.POINT_SPACING);
        int endPoint = Math.min(precoder.points(), (end - precoder.firstPoint()) / TwoStagePrecoder.POINT_SPACING);
        int firstCentre = centresBelow(first);
        int endCentre = centresBelow(end);
        int pointOrigin = precoder.firstPoint() - first;
        int centreOrigin = layout.centre(0) - first;
        float[] h = channel.data;
        float[] g = tile.weights.data;
        for (int row = 0; row < channel.rows(); row++) {
            for (int ue = 0; ue < channel.columns(); ue++) {
                int entry = channel.at(row, ue);
                for (int point = firstPoint; point < endPoint; point++) {
                    int at = entry + inEntry(pointOrigin + point * TwoStagePrecoder.POINT_SPACING);
                    precoder.setChannel(row, ue, point, h[at], h[at + LANES]);
                }
                for (int m = firstCentre; m < endCentre; m++) {
                    int offset = inEntry(centreOrigin + m * FbmcLayout.SPACING);
                    int at = tile.weights.at(row, ue) + offset;
                    float flattening = tile.flattening.data[tile.flattening.at(ue, 0) + offset];
                    precoder.setWeight(row, ue, m, flattening * g[at], flattening * g[at + LANES]);
                }
            }
        }
    }

    private int centresBelow(int ofdmSubcarrier) {
        int count = -Math.floorDiv(layout.centre(0) - ofdmSubcarrier, FbmcLayout.SPACING);
        return Math.max(0, Math.min(layout.subcarriers(), count));
    }

    private static int inEntry(int subcarrier) {
        return subcarrier % PRB * LaneTile.TERM + subcarrier / PRB;
    }

    void prefilter(LanePilots pilots, ServedGroup group) {
        Arrays.fill(clippedByRow, 0);
        precoder.serve(group.ues());
        for (int place = 0; place < group.ues(); place++) {
            precoder.load(
                    place,
                    pilots.rows(),
                    design,
                    errorShare(group, place),
                    pilots.tuning().statistics().window(group.ports[place]),
                    group.amplitudes[place],
                    group.symbols[place][0]);
            // The reference must come as late as the burst, for the UE to find the burst by it.
            if (hasReference)
                Phases.delay(
                        group.references[place][0],
                        precoder.passedDelaySamples(place),
                        layout.numerology().fftSize());
        }
    }

    /** What the estimate has beyond the pilots' power without their noise is its error, whatever the estimator. */
    private float errorShare(ServedGroup group, int place) {
        float estimated = 0;
        float heard = 0;
        for (int row = 0; row < group.rows(); row++) {
            if (!group.serves[place][row]) continue;
            estimated += precoder.channelPower(row, place);
            heard += group.gains[place][row] / (group.channelUnit * group.channelUnit);
        }
        return estimated > heard ? Math.min(MOST_ERROR_SHARE, 1 - heard / estimated) : 0;
    }

    void encode(int member, int row, int antenna, WireGrid out) {
        Signal samples = memberSamples[member];
        int perSymbol = layout.stepsPerWireSymbol();
        int subcarriers = layout.subcarriers();
        for (int symbol = 0; symbol < layout.wireSymbols(); symbol++) {
            int steps = Math.min(perSymbol, layout.steps() - symbol * perSymbol);
            for (int i = 0; i < steps; i++) precoder.precode(row, symbol * perSymbol + i, samples, i * subcarriers);
            Arrays.fill(samples.re, steps * subcarriers, samples.length(), 0);
            Arrays.fill(samples.im, steps * subcarriers, samples.length(), 0);
            clippedByRow[row] += out.write(antenna, symbol, samples, 1, memberScratch[member]);
        }
    }

    int clipped() {
        int sum = 0;
        for (int count : clippedByRow) sum += count;
        return sum;
    }
}
