package starling.common.phy.coding;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.frame.LinkBits;
import starling.common.phy.ldpc.BlockPlan;

/** What both ends know about one UE's blocks in one direction. A block is all that a slot carries for the UE. */
public final class LinkFormat {
    /** A block must have room for this much after its header. */
    private static final int LEAST_BODY_BYTES = 4;

    /** A control word must outlast its block by this much, so that a failed block can still be kept. */
    private static final double WORD_MARGIN_DB = 3;

    public final LinkBits bits;
    public final Framing framing;
    public final boolean carriesPayload;
    private final boolean adaptive;
    private final Mcs nominal;
    private final Map<Mcs, Layout> layouts = new HashMap<>();
    private final Map<Modulation, byte[][]> scramblerSigns = new EnumMap<>(Modulation.class);

    /** What the sender may use, from the most robust up. Each is faster than the last, and needs more SINR. */
    private final List<Mcs> choices;

    /** {@code plans} are by redundancy version. */
    private record Layout(int wordSymbols, double thresholdDb, List<BlockPlan> plans) {}

    public LinkFormat(LinkBits bits, Optional<CodeRate> rate, boolean carriesPayload) {
        this(bits, rate, carriesPayload, Framing.FIXED);
    }

    /** Without a rate the link adapts, up to the modulation of {@code bits}. */
    public LinkFormat(LinkBits bits, Optional<CodeRate> rate, boolean carriesPayload, Framing framing) {
        this.bits = bits;
        this.framing = framing;
        // A direction without symbols has no blocks to code or frame.
        boolean exists = bits.slotBytes() > 0;
        this.carriesPayload = exists && carriesPayload;
        adaptive = exists && rate.isEmpty();
        nominal = new Mcs(bits.modulation(), exists ? rate.orElse(CodeRate.THREE_QUARTERS) : CodeRate.UNCODED);
        List<Mcs> usable = new ArrayList<>();
        for (Mcs mcs : adaptive ? Mcs.CODED : List.of(nominal)) {
            if (mcs.modulation().bits() > bits.modulation().bits()) continue;
            if (isCoded()) layouts.put(mcs, layout(mcs));
            if (holdsHeader(mcs)) usable.add(mcs);
        }
        choices = adaptive ? worthwhile(usable) : usable;
        for (Mcs mcs : isCoded() ? choices : List.<Mcs>of())
            scramblerSigns.computeIfAbsent(mcs.modulation(), this::signs);
        if (isCoded()) scramblerSigns.computeIfAbsent(nominal.modulation(), this::signs);
    }

    private Layout layout(Mcs mcs) {
        int word = Signalling.SYMBOLS;
        double threshold = mcs.requiredSinrDb();
        if (isScheduled()) {
            while (2 * word <= longestWord()
                    && ControlCode.requiredSinrDb(framing.wordBits, word) + WORD_MARGIN_DB > threshold) word *= 2;
            threshold = Math.max(threshold, ControlCode.requiredSinrDb(framing.wordBits, word));
        }
        BlockPlan plan = BlockPlan.of(
                Math.max(1, symbols() - word),
                mcs.modulation().bits(),
                mcs.rate().value());
        return new Layout(
                word,
                threshold,
                IntStream.range(0, isScheduled() ? ControlWord.TRIES : 1)
                        .mapToObj(plan::inVersion)
                        .toList());
    }

    private List<Mcs> worthwhile(List<Mcs> all) {
        List<Mcs> ladder = new ArrayList<>();
        all.sort(Comparator.comparingDouble(this::thresholdDb));
        for (Mcs mcs : all) {
            if (ladder.isEmpty() || carried(mcs) > carried(ladder.get(ladder.size() - 1))) ladder.add(mcs);
        }
        return ladder;
    }

    private double carried(Mcs mcs) {
        return mcs.bitsPerSymbol() * (isScheduled() ? dataSymbols(mcs) : 1);
    }

    public boolean isScheduled() {
        return framing != Framing.FIXED;
    }

    /** A word grows up to a third of the slot. */
    public int longestWord() {
        return Math.max(Signalling.SYMBOLS, Math.min(ControlWord.MOST_SYMBOLS, symbols() / 3));
    }

    public int wordSymbols(Mcs mcs) {
        return isCoded() ? requireNonNull(layouts.get(mcs)).wordSymbols() : 0;
    }

    /** The SINR that a coded block and its word need. */
    public double thresholdDb(Mcs mcs) {
        return requireNonNull(layouts.get(mcs)).thresholdDb();
    }

    public int dataSymbols(Mcs mcs) {
        return symbols() - wordSymbols(mcs);
    }

    /** What a block has room for after its header. */
    public int bodyBytes(Mcs mcs) {
        return blockBytes(mcs) - (isFramed() ? framing.headerBytes : 0);
    }

    private byte[][] signs(Modulation modulation) {
        return bits.scramblerSigns(modulation, dataSymbols());
    }

    public boolean isCoded() {
        return nominal.rate() != CodeRate.UNCODED;
    }

    /** Whether blocks have a header. Otherwise they are the bare test pattern. */
    public boolean isFramed() {
        return isCoded() || carriesPayload;
    }

    public boolean isAdaptive() {
        return adaptive;
    }

    /** False if a slot is too small for the header. */
    public boolean isUsable() {
        return holdsHeader(nominal);
    }

    private boolean holdsHeader(Mcs mcs) {
        return !isFramed() || bodyBytes(mcs) >= LEAST_BODY_BYTES;
    }

    /** In a slot. */
    public int symbols() {
        return 8 * bits.slotBytes() / bits.modulation().bits();
    }

    /** Beside the shortest word. */
    public int dataSymbols() {
        return symbols() - (isCoded() ? Signalling.SYMBOLS : 0);
    }

    /** The fixed choice, or for an adaptive link its highest modulation at rate 3/4. */
    public Mcs nominal() {
        return nominal;
    }

    public List<Mcs> choices() {
        return choices;
    }

    /** Whether a block can have been sent this way. */
    public boolean allows(Mcs mcs) {
        return mcs.equals(nominal) || choices.contains(mcs);
    }

    public BlockPlan plan(Mcs mcs) {
        return plan(mcs, 0);
    }

    public BlockPlan plan(Mcs mcs, int redundancyVersion) {
        return requireNonNull(layouts.get(mcs)).plans().get(redundancyVersion);
    }

    public int blockBytes(Mcs mcs) {
        return isCoded() ? plan(mcs).bytes() : bits.slotBytes();
    }

    /** -1 where a bit is flipped, else 0: by its place in its symbol and then by symbol, with a spare vector. */
    public byte[][] scramblerSigns(Modulation modulation) {
        return requireNonNull(scramblerSigns.get(modulation));
    }
}
