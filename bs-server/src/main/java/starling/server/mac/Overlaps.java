package starling.server.mac;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.stream.IntStream;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Simd;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneTile;

/** How far the UEs' channels lie in one another, from the raw pilots of a few PRBs across the band. */
final class Overlaps {
    /** By UE and other UE, as a share of the first's power. The uplink has each UE's first antenna only. */
    final float[][] uplink;

    final float[][] downlink;
    /** By UE, summed over the array and over the antennas that the precoder aims at. */
    final float[] downlinkSnrs;
    /** H^H H + I of the first antennas: by UE, a term for each UE. */
    final float[][] gram;

    private final int[] firstPorts;
    private final int[] widths;
    private final int[] prbs;
    private final float[][] columns;
    private final float[][] inversePowers;
    private final float[] snrs;
    private final float[] product = new float[LaneTile.TERM];

    Overlaps(MacPlan plan) {
        int ues = plan.ues();
        int ports = plan.pilots().ports();
        uplink = new float[ues][ues];
        downlink = new float[ues][ues];
        gram = new float[ues][ues * LaneTile.TERM];
        downlinkSnrs = new float[ues];
        firstPorts = plan.pilots().firstPorts();
        widths = plan.pilots().antennasByUe().stream()
                .mapToInt(antennas -> Math.min(antennas, plan.precoding().columnsPerUe()))
                .toArray();
        prbs = IntStream.range(0, LANES)
                .map(lane -> (2 * lane + 1) * plan.numerology().prbs() / (2 * LANES))
                .toArray();
        columns = new float[ports][Simd.ORIGIN + plan.antennas() * LaneTile.TERM];
        inversePowers = new float[ports][LANES];
        snrs = new float[ports];
    }

    /** For the UEs of a set, which has bit u for UE u. */
    void measure(LanePilots pilots, int set) {
        for (int ue = 0; ue < widths.length; ue++) {
            if (!Broadcast.has(set, ue)) continue;
            downlinkSnrs[ue] = 0;
            for (int port = firstPorts[ue]; port < firstPorts[ue] + widths[ue]; port++) {
                gather(pilots, port);
                boolean first = port == firstPorts[ue];
                GroupKernels.power(
                        columns[port],
                        pilots.rows(),
                        first ? gram[ue] : product,
                        first ? ue * LaneTile.TERM : 0,
                        inversePowers[port]);
                downlinkSnrs[ue] += snrs[port];
            }

            for (int other = 0; other < ue; other++) {
                if (Broadcast.has(set, other)) compare(ue, other, pilots.rows());
            }
        }
    }

    private void gather(LanePilots pilots, int port) {
        float[] column = columns[port];
        for (int row = 0, to = Simd.ORIGIN; row < pilots.rows(); row++, to += LaneTile.TERM) {
            int from = pilots.at(row, port);
            for (int lane = 0; lane < LANES; lane++) {
                column[to + lane] = pilots.data[from + prbs[lane]];
                column[to + LANES + lane] = pilots.data[from + pilots.plane + prbs[lane]];
            }
        }

        snrs[port] = Math.max(1e-3f, pilots.rows() * (pilots.meanPower(port) - 1));
    }

    private void compare(int ue, int other, int rows) {
        float own = 0;
        float others = 0;
        for (int a = firstPorts[ue]; a < firstPorts[ue] + widths[ue]; a++) {
            for (int b = firstPorts[other]; b < firstPorts[other] + widths[other]; b++) {
                float overlap =
                        GroupKernels.overlap(columns[a], inversePowers[a], columns[b], inversePowers[b], rows, product);
                if (a == firstPorts[ue] && b == firstPorts[other]) keepProduct(ue, other, overlap);
                own += snrs[a] * overlap;
                others += snrs[b] * overlap;
            }
        }

        downlink[ue][other] = Math.min(1, own / downlinkSnrs[ue]);
        downlink[other][ue] = Math.min(1, others / downlinkSnrs[other]);
    }

    private void keepProduct(int ue, int other, float overlap) {
        uplink[ue][other] = Math.min(1, overlap);
        uplink[other][ue] = uplink[ue][other];
        System.arraycopy(product, 0, gram[ue], other * LaneTile.TERM, LaneTile.TERM);
        for (int lane = LANES; lane < LaneTile.TERM; lane++) product[lane] = -product[lane];
        System.arraycopy(product, 0, gram[other], ue * LaneTile.TERM, LaneTile.TERM);
    }
}
