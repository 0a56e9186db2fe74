package starling.server.ingest;

import java.util.BitSet;
import java.util.Objects;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.fronthaul.Arrivals;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.frame.Frames;
import starling.server.plan.GrantSource;
import starling.server.plan.SlotPlan;

/** A buffer for one slot's uplink. Once closed, its rows are the antennas that came whole. */
public final class Slot {
    private final Frames frames;
    private final WireGrid grid;
    private final int[] antennas;
    private final GrantSource standing;
    private final SlotPlan plan;
    private int rows;

    final Arrivals arrivals;
    /** Antennas that will send no more of this slot. */
    final BitSet passed = new BitSet(Cell.MAX_ANTENNAS);

    int number;
    int run;
    boolean paced;
    long openedNanos;
    long lastDatagramNanos;
    long takenNanos;

    final Turnstile writers = new Turnstile();

    /** It has closed empty before, and was counted then. */
    boolean reopened;

    /** It holds only the samples of radios whose clocks are ahead, and will not be decoded. */
    boolean early;

    /** Storing a message has failed, so samples that count as having come may not be there. */
    volatile boolean spoilt;

    volatile boolean anyPassed;

    /** Starts with every antenna present, for callers that fill the grid themselves. */
    public Slot(Cell cell) {
        frames = cell.frames();
        int symbols = cell.slot().uplinkSymbols();
        grid = new WireGrid(
                cell.antennas(),
                symbols,
                cell.numerology().prbs(),
                cell.fronthaul().iq());
        arrivals = new Arrivals(cell.antennas(), symbols, cell.numerology().prbs());
        antennas = IntStream.range(0, cell.antennas()).toArray();
        rows = antennas.length;
        standing = GrantSource.standing(cell);
        plan = new SlotPlan(cell.ues().size());
        renumber(frames.firstDataSlot());
    }

    void open(int wireSlot, int currentRun, long nowNanos) {
        arrivals.clear();
        passed.clear();
        renumber(wireSlot);
        run = currentRun;
        openedNanos = nowNanos;
        lastDatagramNanos = nowNanos;
        paced = false;
        early = false;
        spoilt = false;
        anyPassed = false;
        writers.open(wireSlot);
    }

    void pass(int firstAntenna, int count) {
        passed.set(firstAntenna, firstAntenna + count);
        anyPassed = true;
    }

    void listWholeAntennas() {
        rows = 0;
        for (int antenna = 0; antenna < antennas.length; antenna++) {
            if (arrivals.isComplete(antenna)) antennas[rows++] = antenna;
        }
    }

    public void copyFrom(Slot other) {
        grid.copyFrom(other.grid, 0);
        System.arraycopy(other.antennas, 0, antennas, 0, other.rows);
        rows = other.rows;
        number = other.number;
        run = other.run;
        plan.copyFrom(other.plan);
    }

    public WireGrid grid() {
        return grid;
    }

    /** The slot's number on the wire. */
    public int number() {
        return number;
    }

    /** Also gives it the plan that the cell file has for that slot. */
    public void renumber(long slot) {
        number = frames.onWire(slot);
        standing.plan(number, plan);
    }

    public SlotPlan plan() {
        return plan;
    }

    /** Counts the silences before this slot, after each of which the cell may be a different one. */
    public int run() {
        return run;
    }

    /** Whether the slot's source waits for the server, as the simulated air and a capture do. */
    public boolean isPaced() {
        return paced;
    }

    public long lastDatagramNanos() {
        return lastDatagramNanos;
    }

    public int rows() {
        return rows;
    }

    public int antenna(int row) {
        return antennas[Objects.checkIndex(row, rows)];
    }

    /** The cell's antennas, there or not. */
    int antennas() {
        return antennas.length;
    }

    public boolean has(int antenna) {
        return arrivals.isComplete(antenna);
    }

    public boolean isComplete() {
        return rows == antennas.length;
    }
}
