package starling.server.dmrs;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.Dmrs;
import starling.server.ingest.Slot;
import starling.server.tile.EntryKernels;
import starling.server.tile.LaneTile;
import starling.server.tile.Transposer;

/**
 * A slot's despread DM-RS, at unit noise and without each window's centre. For each layer, mode, row and element there is
 * a real and an imaginary plane with one value a PRB, so that a filter's tap is an unaligned load. A tap that runs into
 * a neighbouring plane has no weight.
 */
public final class DmrsPilots {
    /** More PRBs than any tap lies from its lane. */
    private static final int MARGIN = 16;

    /** One thread's scratch: a row's DM-RS symbols, each as an entry for every tile. */
    public static final class Row {
        private final Transposer transposer;
        private final float[] data;

        public Row(DmrsLayout layout, Transposer transposer) {
            this.transposer = transposer;
            data = new float[Simd.ORIGIN + layout.symbols.length * layout.tiles() * LaneTile.ENTRY];
        }
    }

    /** Where one layer's values lie. */
    static final class Planes {
        final int firstTile;
        final int tiles;

        /** From a real plane to its imaginary one. */
        final int plane;

        final int rowStride;

        /** By mode. */
        final float[][] data;

        /** In a {@link Row}: where the layer's DM-RS symbols start, and its elements within an entry. */
        private final int[] symbolStarts;

        private final int[] terms;

        /** Of the odd elements. */
        private final float cover;

        Planes(DmrsLayout layout, DmrsLayout.Layer layer, int antennas) {
            Dmrs dmrs = layer.dmrs();
            firstTile = layer.firstTile();
            tiles = layer.endTile() - firstTile;
            plane = tiles * LANES;
            rowStride = 2 * plane * dmrs.elements();
            data = new float[dmrs.positions()][Simd.ORIGIN + 2 * MARGIN + antennas * rowStride];
            symbolStarts = IntStream.range(0, dmrs.symbols().size())
                    .map(index -> layout.placeOf(dmrs, index) * layout.tiles() * LaneTile.ENTRY)
                    .toArray();
            terms = IntStream.range(0, dmrs.elements())
                    .map(element -> dmrs.subcarrier(layer.port(), element) * LaneTile.TERM)
                    .toArray();
            cover = Dmrs.frequencyCover(layer.port(), 1);
        }

        int at(int row, int prb) {
            return Simd.ORIGIN + MARGIN + row * rowStride + prb - firstTile * LANES;
        }
    }

    final Planes[] planes;

    private final DmrsLayout layout;
    private @Nullable Slot slot;
    private @Nullable DmrsTuning tuning;
    private long serial;

    public DmrsPilots(DmrsLayout layout, int antennas) {
        this.layout = layout;
        planes = layout.layers.stream()
                .map(layer -> new Planes(layout, layer, antennas))
                .toArray(Planes[]::new);
    }

    public void begin(Slot newSlot, DmrsTuning newTuning) {
        slot = newSlot;
        tuning = newTuning;
        serial++;
    }

    public Slot slot() {
        return requireNonNull(slot);
    }

    public DmrsTuning tuning() {
        return requireNonNull(tuning);
    }

    /** Differs from one {@link #begin} to the next. */
    long serial() {
        return serial;
    }

    public void unpack(int row, Row scratch) {
        int antenna = slot().antenna(row);
        float[][] sequences = layout.sequenceTables[layout.numerology.frames().inFrame(slot().number())];
        for (int place = 0, at = Simd.ORIGIN; place < sequences.length; place++) {
            for (int tile = 0; tile < layout.tiles(); tile++, at += LaneTile.ENTRY) {
                scratch.transposer.unpack(
                        slot().grid(),
                        antenna,
                        layout.symbols[place],
                        tile,
                        PRB,
                        tuning().whitening(antenna),
                        scratch.data,
                        at,
                        LaneTile.TERM,
                        LANES);
                EntryKernels.timesConjugate(scratch.data, at, 1, sequences[place], Simd.ORIGIN + tile * LaneTile.ENTRY);
            }
        }
    }

    /** For the row that was last unpacked into {@code scratch}. */
    public void despread(int row, Row scratch) {
        for (int layer = 0; layer < planes.length; layer++) {
            Planes own = planes[layer];
            DmrsTuning.Mode[] modes = tuning().modes[layer];
            for (int mode = 0; mode < modes.length; mode++) {
                Signal weights = modes[mode].despreading;
                for (int element = 0; element < own.terms.length; element += 2) {
                    DmrsKernels.despread(
                            scratch.data,
                            tuning().rotations[layer],
                            Simd.ORIGIN + own.firstTile * LaneTile.ENTRY + own.terms[element],
                            own.terms[element + 1] - own.terms[element],
                            own.cover,
                            own.symbolStarts,
                            weights.re,
                            weights.im,
                            own.data[mode],
                            own.at(row, own.firstTile * LANES) + 2 * element * own.plane,
                            own.plane);
                }
            }
        }
    }
}
