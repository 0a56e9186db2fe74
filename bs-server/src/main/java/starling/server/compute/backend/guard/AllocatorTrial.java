package starling.server.compute.backend.guard;

import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.server.downlink.GreedyAllocator;
import starling.server.stage.AllocationRequest;
import starling.server.stage.SlotInfo;

/** The channel power on a UE's antennas, against that on those which the user-greedy allocator gives it. */
final class AllocatorTrial extends Trial implements AllocationRequest {
    /** Stands in for no antenna at all. */
    private static final double LEAST_SHARE = 1e-3;

    private final float[][] gains;
    private final double[] given;
    private final int[] ues;
    private int places;
    private int antennas;

    AllocatorTrial(int mostUes, int mostAntennas) {
        gains = new float[mostUes][mostAntennas];
        given = new double[mostUes];
        ues = new int[mostUes];
    }

    void take(AllocationRequest request, boolean[][] serves, SlotInfo info) {
        places = request.ues();
        antennas = request.antennas();
        for (int place = 0; place < places; place++) {
            ues[place] = info.ue(place);
            for (int antenna = 0; antenna < antennas; antenna++) gains[place][antenna] = request.gain(place, antenna);
            given[place] = power(place, serves[place]);
        }
    }

    private double power(int place, boolean[] serving) {
        double sum = 0;
        for (int antenna = 0; antenna < antennas; antenna++) sum += serving[antenna] ? gains[place][antenna] : 0;
        return sum;
    }

    @Override
    void judge(Losses losses) {
        boolean[][] serves = new boolean[places][antennas];
        new GreedyAllocator(false, Cell.Order.CQB, antennas, places).allocate(this, serves);
        for (int place = 0; place < places; place++)
            losses.add(ues[place], -Decibels.of(Math.max(LEAST_SHARE, given[place] / power(place, serves[place]))));
    }

    @Override
    String rival() {
        return "the built-in ug";
    }

    @Override
    public int ues() {
        return places;
    }

    @Override
    public int antennas() {
        return antennas;
    }

    @Override
    public float gain(int ue, int antenna) {
        return gains[ue][antenna];
    }

    @Override
    public double targetSinrDb(int ue) {
        return 0;
    }

    @Override
    public int slot() {
        return slot;
    }
}
