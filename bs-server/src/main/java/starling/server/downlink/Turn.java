package starling.server.downlink;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.config.Cell;
import starling.common.dsp.Signal;
import starling.common.frame.DownlinkSchedule;
import starling.common.frame.PilotSequence;
import starling.common.link.BlockModulator;
import starling.common.link.LinkEnd;
import starling.server.calibration.Calibration;
import starling.server.estimation.LanePilots;
import starling.server.stage.AllocationRequest;

/** The UEs that one downlink slot serves, by their place in it, with their antennas, symbols and amplitudes. */
final class Turn implements AllocationRequest {
    /** By column of the channel. A UE that lacks its second antenna has its first port twice. */
    final int[] ports;

    final boolean[][] serves;
    final Signal[][] symbols;
    final float[] amplitudes;
    final float[][] gains;

    /** Null for radios whose chains are taken as ideal. */
    @Nullable
    Calibration calibration;

    /** By UE of the cell and antenna: the reference, on the subcarriers of that antenna's parity. */
    private final Signal[][] references;

    private final List<Cell.Ue> cellUes;
    private final DownlinkSchedule schedule;
    private final int width;
    private final List<LinkEnd> links;
    private final BlockModulator modulator;
    private @Nullable LanePilots source;
    private int slot;
    private int antennas;

    Turn(Cell cell, List<LinkEnd> links) {
        cellUes = cell.ues();
        schedule = cell.schedule();
        width = cell.downlink().columnsPerUe();
        int places = schedule.uesPerSlot();
        ports = new int[places * width];
        serves = new boolean[places][cell.antennas()];
        gains = new float[places][cell.antennas()];
        amplitudes = new float[places];
        symbols = new Signal[places][];
        Arrays.setAll(
                symbols,
                place -> cell.isFbmc()
                        ? Signal.array(1, cell.fbmcLayout().qamSymbols())
                        : Signal.array(
                                cell.slot().downlinkDataSymbols(),
                                cell.numerology().subcarriers()));
        references = new Signal[cell.slot().hasReference() ? cellUes.size() : 0][width];
        for (int ue = 0; ue < references.length; ue++) {
            Signal sequence = PilotSequence.downlinkReference(
                    cell.id(), ue, cell.numerology().subcarriers());
            Arrays.setAll(references[ue], antenna -> PilotSequence.comb(sequence, antenna, 2));
        }
        this.links = links;
        modulator = new BlockModulator(links.get(0).sentFormat());
    }

    void begin(int wireSlot, LanePilots pilots) {
        slot = wireSlot;
        source = pilots;
        antennas = pilots.rows();
        for (int place = 0; place < ues(); place++) {
            Cell.Ue ue = cellUes.get(schedule.ueAt(slot, place));
            Arrays.fill(serves[place], false);
            Arrays.fill(gains[place], 0);
            for (int i = 0; i < width; i++) {
                ports[place * width + i] = ue.firstPort() + Math.min(i, ue.antennas() - 1);
                for (int row = 0; i < ue.antennas() && row < antennas; row++)
                    gains[place][row] += pilots.gain(row, ue.firstPort() + i);
            }
        }
    }

    void mapSymbols() {
        for (int place = 0; place < ues(); place++) modulator.modulate(links.get(ueAt(place)), slot, symbols[place]);
    }

    int ueAt(int place) {
        return schedule.ueAt(slot, place);
    }

    boolean isSelected(int place, int row) {
        LanePilots pilots = requireNonNull(source);
        return pilots.tuning().statistics().serves(pilots.antenna(row), ueAt(place));
    }

    Signal reference(int place, int antenna) {
        return references[schedule.ueAt(slot, place)][antenna];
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
        return gains[ue][antenna];
    }

    @Override
    public double targetSinrDb(int ue) {
        return cellUes.get(schedule.ueAt(slot, ue)).targetSinrDb();
    }

    @Override
    public int slot() {
        return slot;
    }
}
