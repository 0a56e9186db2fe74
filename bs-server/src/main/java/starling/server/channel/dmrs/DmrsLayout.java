package starling.server.channel.dmrs;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Grant;
import starling.server.compute.tile.LaneTile;
import starling.server.plan.Grants;

/** One NR slot's layers, numbered through the UEs that it grants, and where and when each sends. */
public final class DmrsLayout {
    /** {@code index} is its place among its UE's layers, and {@code stream} its port in the cell's statistics. */
    public record Layer(int ue, int index, int stream, int port, Grant grant) {
        Dmrs dmrs() {
            return grant.dmrs();
        }

        int firstTile() {
            return grant.prbs().first() / LANES;
        }

        int tiles() {
            return endTile() - firstTile();
        }

        int endTile() {
            return LaneTile.tilesFor(grant.prbs().end());
        }
    }

    public final Numerology numerology;
    final Grants source;
    /** Those of {@code source}, in the order of their UEs. */
    final List<Grant> grants;

    public final List<Layer> layers;

    /** The symbols in which any UE has DM-RS. */
    final int[] symbols;

    /** The one of them with the most elements that hold no data. */
    final int quietSymbol;

    /** By place in {@link #symbols}. */
    private final List<DmrsLayouts.Sequence> sequences;

    /** By layer: the places of its DM-RS's symbols. */
    final int[][] places;
    /** By layer. */
    final int[] positions;

    /** By tile: the layers that have any of its PRBs. */
    final int[][] layersInTile;

    DmrsLayout(DmrsLayouts cell, Grants source) {
        this.source = source;
        numerology = cell.numerology;
        grants = source.ues().stream().map(source::of).toList();
        layers = source.ues().stream()
                .flatMap(ue -> layersOf(ue, source.of(ue), cell.ports))
                .toList();
        symbols = grants.stream()
                .flatMap(grant -> grant.dmrs().symbols().stream())
                .mapToInt(symbol -> symbol)
                .distinct()
                .sorted()
                .toArray();
        // UEs differ in their DM-RS only by its symbols.
        sequences = IntStream.of(symbols)
                .mapToObj(symbol -> cell.sequence(grants.get(0).dmrs(), symbol))
                .toList();
        places = layers.stream()
                .map(layer -> IntStream.range(0, layer.dmrs().symbols().size())
                        .map(index -> placeOf(layer.dmrs(), index))
                        .toArray())
                .toArray(int[][]::new);
        positions = layers.stream().mapToInt(layer -> layer.dmrs().positions()).toArray();
        quietSymbol = IntStream.of(symbols)
                .boxed()
                .min(Comparator.comparingInt(symbol -> grants.stream()
                        .mapToInt(grant -> grant.prbs().count() * grant.dataSubcarriers(symbol).length)
                        .sum()))
                .orElse(0);
        layersInTile = IntStream.range(0, LaneTile.tilesFor(numerology.prbs()))
                .mapToObj(tile -> select(layer -> layer.firstTile() <= tile && tile < layer.endTile()))
                .toArray(int[][]::new);
    }

    private static Stream<Layer> layersOf(int ue, Grant grant, PilotPattern ports) {
        int most = ports.firstPort(ue + 1) - ports.firstPort(ue);
        if (grant.layers() > most)
            throw new IllegalArgumentException(
                    "UE " + ue + " is granted " + grant.layers() + " layers, and has " + most);
        return IntStream.range(0, grant.layers())
                .mapToObj(index -> new Layer(
                        ue, index, ports.firstPort(ue) + index, grant.ports().get(index), grant));
    }

    /** For a place in {@link #symbols}. */
    Signal sequence(int slot, int place) {
        return sequences.get(place).bands().get(numerology.frames().inFrame(slot));
    }

    /** The same as a {@link LaneTile#bandTable}, for a symbol. */
    float[] table(int slot, int symbol) {
        return sequences
                .get(Arrays.binarySearch(symbols, symbol))
                .tables()
                .get(numerology.frames().inFrame(slot));
    }

    boolean hasData(int symbol, int subcarrier) {
        for (int i = 0; i < grants.size(); i++) {
            Grant grant = grants.get(i);
            if (grant.prbs().has(subcarrier / Numerology.PRB)
                    && grant.symbols().has(symbol)
                    && (!grant.dmrs().symbols().contains(symbol) || grant.dmrs().isFree(subcarrier % Numerology.PRB)))
                return true;
        }
        return false;
    }

    private int[] select(Predicate<Layer> test) {
        return IntStream.range(0, layers.size())
                .filter(index -> test.test(layers.get(index)))
                .toArray();
    }

    public int tiles() {
        return layersInTile.length;
    }

    int[] layersOf(int ue) {
        return select(layer -> layer.ue() == ue);
    }

    /** The layers that only the cover across elements tells from this one. */
    int[] frequencyPartners(Layer own) {
        return onPort(own.grant(), Dmrs.frequencyPartner(own.port()));
    }

    /** The layers that only the cover across a double symbol tells from this one. */
    int[] timePartners(Layer own) {
        return onPort(own.grant(), own.dmrs().timePartner(own.port()));
    }

    /** The ports whose elements carry nothing on a grant's PRBs, as layers of its UE. */
    List<Layer> silentLayers(int ue) {
        Grant own = source.of(ue);
        List<Integer> ports = IntStream.range(0, own.dmrs().ports())
                .filter(port -> own.dmrs().groupOf(port) < own.dmrs().cdmGroups() && onPort(own, port).length == 0)
                .boxed()
                .toList();
        return IntStream.range(0, ports.size())
                .mapToObj(index -> new Layer(ue, index, -1, ports.get(index), own))
                .toList();
    }

    private int[] onPort(Grant own, int port) {
        return select(other -> other.port() == port
                && other.grant().prbs().overlaps(own.prbs())
                && !Collections.disjoint(other.dmrs().symbols(), own.dmrs().symbols()));
    }

    /** The place in {@link #symbols} of one of a DM-RS's. */
    int placeOf(Dmrs dmrs, int index) {
        return Arrays.binarySearch(symbols, dmrs.symbols().get(index));
    }

    /** From the slot's middle to a symbol's. */
    public double seconds(int symbol) {
        return (numerology.bodyStart(symbol) + (numerology.fftSize() - numerology.slotSamples()) / 2.0)
                / numerology.sampleRateHz();
    }

    /** The same for each of a DM-RS's positions. */
    public double[] positionSeconds(Dmrs dmrs) {
        double[] times = new double[dmrs.positions()];
        for (int index = 0; index < dmrs.symbols().size(); index++)
            times[index / dmrs.length()] += seconds(dmrs.symbols().get(index)) / dmrs.length();
        return times;
    }

    /**
     * What takes a layer's channel at a position out of each of its DM-RS symbols. A double symbol's weights follow the
     * offset of the strongest layer with the opposite cover, which they thus cancel although it turns between the two.
     */
    Complex[] despreading(Layer layer, IntToDoubleFunction snrOfLayer, IntToDoubleFunction offsetHzOfUe) {
        Dmrs dmrs = layer.dmrs();
        double offsetHz = offsetHzOfUe.applyAsDouble(
                strongest(timePartners(layer), snrOfLayer).orElse(layer).ue());
        double[] positions = positionSeconds(dmrs);
        return IntStream.range(0, dmrs.symbols().size())
                .mapToObj(index -> Complex.polar(
                        dmrs.timeCover(layer.port(), index) / (dmrs.length() * dmrs.amplitude()),
                        -2
                                * Math.PI
                                * offsetHz
                                * (seconds(dmrs.symbols().get(index)) - positions[index / dmrs.length()])))
                .toArray(Complex[]::new);
    }

    Optional<Layer> strongest(int[] among, IntToDoubleFunction snrOfLayer) {
        return IntStream.of(among)
                .boxed()
                .max(Comparator.comparingDouble(snrOfLayer::applyAsDouble))
                .map(layers::get);
    }

    /** The SNR of a position's despread elements over that of the data. */
    static double despreadingGain(Dmrs dmrs) {
        return (double) dmrs.length() * dmrs.cdmGroups();
    }
}
