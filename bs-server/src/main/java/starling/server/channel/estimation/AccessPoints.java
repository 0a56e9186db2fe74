package starling.server.channel.estimation;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;

/** Which radios serve a UE in a cell-free plan, in both directions. */
public final class AccessPoints {
    private AccessPoints() {}

    /** Those whose uplink SNR reaches the threshold, and always the best one. */
    public static boolean[] select(double[] snrByRadio, double thresholdDb) {
        double least = Math.min(
                Decibels.toPower(thresholdDb), Arrays.stream(snrByRadio).max().orElse(0));
        boolean[] selected = new boolean[snrByRadio.length];
        for (int radio = 0; radio < selected.length; radio++) selected[radio] = snrByRadio[radio] >= least;
        return selected;
    }

    /** By UE and antenna. Radios that were not in the measured slot are left out. */
    static boolean[][] select(ChannelPlan plan, int[] presentAntennas, double[][] snr) {
        BitSet present = new BitSet();
        Arrays.stream(presentAntennas).forEach(present::set);
        boolean[][] serving = new boolean[plan.pilots().ues()][plan.antennas()];
        for (int ue = 0; ue < serving.length; ue++) {
            int port = plan.pilots().firstPort(ue);
            double[] byRadio = plan.radios().stream()
                    .mapToDouble(radio -> IntStream.range(radio.firstAntenna(), radio.firstAntenna() + radio.antennas())
                            .filter(present::get)
                            .mapToDouble(antenna -> snr[antenna][port])
                            .average()
                            .orElse(-1))
                    .toArray();
            boolean[] selected = select(byRadio, plan.servingThresholdDb().orElseThrow());
            for (int i = 0; i < selected.length; i++) {
                Cell.Radio radio = plan.radios().get(i);
                Arrays.fill(serving[ue], radio.firstAntenna(), radio.firstAntenna() + radio.antennas(), selected[i]);
            }
        }
        return serving;
    }
}
