package starling.server.uplink.pusch;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.link.FixedLinkEnd;
import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.nr.Range;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.Priors;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;
import starling.server.uplink.Blocks;
import starling.server.uplink.Span;

/** NR's blocks, whose MCS, place and HARQ process come with the slot's plan. */
public final class TransportBlocks implements Blocks {
    private static final float[][] NO_MASKS = new float[0][];

    private final PuschFormats formats;
    private final SoftBuffers buffers;
    private final List<PuschDecoder> decoders;
    private final Team team;
    private final int[] firstPorts;
    private final PuschBlock[] blocks;
    private final Team.Task blockTask = this::decodeBlock;
    private @Nullable Slot slot;
    private Signal[] shown = {};

    /** {@code decoders} are by worker, and {@code carriesPayload} takes a UE. */
    public TransportBlocks(
            PilotPattern ports,
            IntPredicate carriesPayload,
            PuschFormats formats,
            SoftBuffers buffers,
            List<PuschDecoder> decoders,
            Team team) {
        this.formats = formats;
        this.buffers = buffers;
        this.decoders = decoders;
        this.team = team;
        firstPorts = ports.firstPorts();
        blocks = IntStream.range(0, ports.ues())
                .mapToObj(ue -> new PuschBlock(formats.configured(ue), carriesPayload.test(ue)))
                .toArray(PuschBlock[]::new);
    }

    @Override
    public void begin(Slot next, Signal[] newShown) {
        slot = next;
        shown = newShown;
        for (int ue = 0; ue < blocks.length; ue++) {
            blocks[ue].clear();
            if (next.plan().sends(ue) && !next.plan().grants().of(ue).equals(blocks[ue].format.grant))
                blocks[ue].use(formats.of(next.plan().grants().of(ue)));
        }
    }

    @Override
    public void describe(Priors priors, int column, int ue) {
        priors.setModulation(column, blocks[ue].format.modulation, NO_MASKS);
    }

    @Override
    public int bitsPerSymbol(int ue) {
        return blocks[ue].format.modulation.bits();
    }

    @Override
    public void keep(int member, Span span, LaneSymbols symbols) {
        int[] streams = span.streams(symbols.index());
        for (int column = 0; column < streams.length; column++) {
            int ue = span.ueOf(streams[column]);
            keep(symbols, column, span.layerOf(streams[column]), span.symbols(), span.turns(ue), blocks[ue]);
        }
    }

    /** Takes a layer's data from the lanes to the order sent, and turns its UE's offset out of it. */
    private static void keep(
            LaneSymbols symbols, int column, int layer, int[] positions, Signal turns, PuschBlock block) {
        Range prbs = block.format.grant.prbs();
        int tilePrb = symbols.index() * LANES;
        int firstLane = Math.max(0, prbs.first() - tilePrb), endLane = Math.min(LANES, prbs.end() - tilePrb);
        int step = block.format.grant.layers();
        int count = (endLane - firstLane) * PRB * step;
        int firstWhole = -1;
        for (int index = 0; index < positions.length; index++) {
            int symbol = positions[index];
            int[] subcarriers = block.format.dataSubcarriers(symbol);
            if (subcarriers.length == 0) continue;
            int at = symbols.at(column, index);
            int to = block.format.place(layer, symbol, tilePrb + firstLane);
            OrderKernels.turn(symbols.data, at, turns.re[symbol], -turns.im[symbol]);
            OrderKernels.scatter(
                    symbols.data, at + firstLane, endLane - firstLane, subcarriers, block.soft.values.re, to, step);
            OrderKernels.scatter(
                    symbols.data,
                    at + LANES + firstLane,
                    endLane - firstLane,
                    subcarriers,
                    block.soft.values.im,
                    to,
                    step);
            boolean repeats = subcarriers.length == PRB && !symbols.noiseBySymbol;
            if (!repeats || firstWhole < 0) {
                OrderKernels.scatter(
                        symbols.noise.data,
                        symbols.noise.at(column, symbols.noiseBySymbol ? index : 0) + firstLane,
                        endLane - firstLane,
                        subcarriers,
                        block.soft.noise,
                        to,
                        step);
                if (repeats) firstWhole = to;
            } else if (layer == step - 1) {
                // All the UE's layers have now put their variances in the span's first such symbol.
                System.arraycopy(block.soft.noise, firstWhole - layer, block.soft.noise, to - layer, count);
            }
        }
    }

    @Override
    public double sinrDb(int ue) {
        return blocks[ue].effectiveSinrDb();
    }

    @Override
    public void decode(int heard) {
        team.run(blockTask, blocks.length);
    }

    private void decodeBlock(int member, int ue) {
        Slot present = requireNonNull(slot);
        if (!present.plan().sends(ue)) return;
        PuschBlock block = blocks[ue];
        decoders.get(member).removeOffset(block);
        for (int row = 0; shown.length > 0 && row < block.format.grant.layers() * Frames.NR_SYMBOLS; row++)
            block.format.map(
                    block.soft.values,
                    row / Frames.NR_SYMBOLS,
                    row % Frames.NR_SYMBOLS,
                    shown[firstPorts[ue] * Frames.NR_SYMBOLS + row]);
        decoders.get(member).decode(block, present, ue, buffers);
    }

    @Override
    public byte[] bits(int ue) {
        return blocks[ue].settledBytes();
    }

    @Override
    public void measure(int ue, LinkQuality quality) {
        blocks[ue].measure(quality);
    }

    @Override
    public void deliver(int ue, LinkEnd link) {
        if (!link.receivedFormat().carriesPayload) return;
        // It tells the link that a slot has passed, by which it knows a UE that has restarted.
        link.setPeerHeard(true);
        if (blocks[ue].hasPackets()) ((FixedLinkEnd) link).accept(blocks[ue].header);
    }

    @Override
    public boolean flush() {
        for (int ue = 0; ue < blocks.length; ue++) {
            blocks[ue].clear();
            blocks[ue].lostBytes = buffers.giveUp(ue);
        }
        return true;
    }
}
