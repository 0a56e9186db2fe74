package starling.common.link;

import java.util.Arrays;
import java.util.List;
import starling.common.phy.coding.ControlWord;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.coding.Mcs;
import starling.common.phy.coding.Signalling;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.ldpc.BlockDecoder;
import starling.common.phy.ldpc.BlockPlan;
import starling.common.phy.ldpc.LdpcDecoder;

/** Turns a coded slot's symbols into its block. One thread an instance, for any UE in one direction. */
public final class BlockDemodulator {
    /** A UE averages its noise over this many neighbouring symbols. */
    private static final int NOISE_SPAN = 48;

    private final int slotSymbols;

    private final BlockDecoder decoder;
    private final SoftSymbols signalling = new SoftSymbols(ControlWord.MOST_SYMBOLS);
    private final Signal weighted = new Signal(ControlWord.MOST_SYMBOLS);
    private final Signal controlWord = new Signal(ControlWord.MOST_SYMBOLS);
    private final SoftSymbols data;
    private final SoftDemapper demapper;

    /** The present slot's word as it was sent. */
    private Signal word = controlWord;

    private int wordSymbols;
    private int dataSymbols;

    public BlockDemodulator(LinkFormat format, LdpcDecoder codewordDecoder, int maxIterations) {
        slotSymbols = format.symbols();
        dataSymbols = format.dataSymbols();
        decoder = new BlockDecoder(slotSymbols, codewordDecoder, maxIterations);
        data = SoftDemapper.roomFor(dataSymbols);
        demapper = new SoftDemapper(dataSymbols);
    }

    /** For unbiased symbols whose noise variances the detector has given. */
    public void demodulate(SoftSymbols slot, ReceivedBlock block) {
        if (!readWord(slot, block)) return;
        separateData(slot);
        decode(block, squaredErrors(block.mcs));
    }

    /** For symbols with one unknown gain and unknown noise, as a UE has them. */
    public void demodulateBlind(SoftSymbols slot, ReceivedBlock block) {
        Arrays.fill(slot.noise, 1);
        if (!readWord(slot, block)) return;
        separateData(slot);
        float gain = correlation(signalling.values, word) / wordSymbols;
        signalling.values.scale(gain > 0 ? 1 / gain : 0);
        data.values.scale(gain > 0 ? 1 / gain : 0);
        double squaredError = squaredErrors(block.mcs);
        for (int from = 0, to; from < dataSymbols; from = to) {
            to = from + 2 * NOISE_SPAN > dataSymbols ? dataSymbols : from + NOISE_SPAN;
            float sum = 0;
            for (int k = from; k < to; k++) sum += demapper.errors[k];
            Arrays.fill(data.noise, from, to, sum / (to - from));
        }
        for (int i = 0; i < wordSymbols; i++)
            signalling.noise[i] = Math.max(
                    SoftDemapper.LEAST_NOISE, data.noise[Signalling.position(i, wordSymbols, slotSymbols) - i]);
        decode(block, squaredError);
    }

    /** Sets only what the slot holds and how it was sent. Returns whether there is a word. */
    public boolean readWord(SoftSymbols slot, ReceivedBlock block) {
        LinkFormat format = block.format;
        if (!format.isScheduled()) {
            separateWord(slot, Signalling.SYMBOLS);
            block.mcs = likeliest(format);
            word = Signalling.word(block.mcs);
            return true;
        }
        block.content = ReceivedBlock.Content.NOTHING;
        for (int length = Signalling.SYMBOLS; length <= format.longestWord(); length *= 2) {
            separateWord(slot, length);
            if (block.word.read(format.bits, length, weighted) && follows(block)) {
                block.word.write(format.bits, length, controlWord);
                word = controlWord;
                return true;
            }
        }
        return false;
    }

    /** Takes what a control word says of its block, unless that cannot be. */
    private boolean follows(ReceivedBlock block) {
        List<Mcs> choices = block.format.choices();
        int choice = block.word.choice;
        if (choice == ControlWord.NO_BLOCK) {
            block.content = ReceivedBlock.Content.WORD_ALONE;
            return true;
        }
        if (choice >= choices.size() || block.format.wordSymbols(choices.get(choice)) != wordSymbols) return false;
        block.mcs = choices.get(choice);
        boolean repeat = block.earlierTries != null && block.earlierTries.isFinished(block.firstSlot());
        block.content = repeat ? ReceivedBlock.Content.REPEAT : ReceivedBlock.Content.BLOCK;
        return true;
    }

    private void separateWord(SoftSymbols slot, int length) {
        wordSymbols = length;
        dataSymbols = slotSymbols - length;
        for (int i = 0; i < length; i++) {
            int at = Signalling.position(i, length, slotSymbols);
            signalling.values.re[i] = slot.values.re[at];
            signalling.values.im[i] = slot.values.im[at];
            signalling.noise[i] = Math.max(SoftDemapper.LEAST_NOISE, slot.noise[at]);
            weighted.re[i] = signalling.values.re[i] / signalling.noise[i];
            weighted.im[i] = signalling.values.im[i] / signalling.noise[i];
        }
    }

    private void separateData(SoftSymbols slot) {
        for (int i = 0; i < wordSymbols; i++) {
            int at = Signalling.position(i, wordSymbols, slotSymbols);
            int count = Signalling.dataAfter(i, wordSymbols, slotSymbols);
            slot.values.copyTo(at + 1, data.values, at - i, count);
            System.arraycopy(slot.noise, at + 1, data.noise, at - i, count);
        }
    }

    private Mcs likeliest(LinkFormat format) {
        Mcs best = format.nominal();
        if (!format.isAdaptive()) return best;
        float highest = correlation(weighted, Signalling.word(best));
        for (int i = 0; i < format.choices().size(); i++) {
            float match = correlation(weighted, Signalling.word(format.choices().get(i)));
            if (match > highest) {
                highest = match;
                best = format.choices().get(i);
            }
        }
        return best;
    }

    private float correlation(Signal symbols, Signal sent) {
        float sum = 0;
        for (int i = 0; i < wordSymbols; i++) sum += symbols.re[i] * sent.re[i] + symbols.im[i] * sent.im[i];
        return sum;
    }

    private double squaredErrors(Mcs mcs) {
        return demapper.squaredErrors(data, dataSymbols, mcs.modulation());
    }

    private void decode(ReceivedBlock block, double squaredError) {
        float excess = excessNoise();
        block.sinrDb = effectiveSinrDb(excess);
        if (block.content != ReceivedBlock.Content.BLOCK) return;
        Modulation modulation = block.mcs.modulation();
        block.decoded = combineAndDecode(
                block, demapper.llrs(data, dataSymbols, modulation, excess, block.format.scramblerSigns(modulation)));
        block.iterations = decoder.iterations();
        block.finish(squaredError);
    }

    private boolean combineAndDecode(ReceivedBlock block, byte[][] llrs) {
        BlockPlan plan = block.format.plan(block.mcs, block.word.redundancyVersion());
        SoftStore store = block.earlierTries;
        if (store == null) return decoder.decode(plan, llrs, block.bytes());
        SoftStore.Entry kept = store.claim(block.firstSlot(), block.word.choice);
        // Bits of which nothing is known read as zeros, and those pass the CRC.
        boolean good =
                decoder.decode(plan, llrs, kept == null ? null : kept.buffer, block.bytes()) && decoder.isDecided();
        boolean goesOn = !good && block.word.earlierTries + 1 < ControlWord.TRIES;
        if (kept == null && goesOn) {
            kept = store.claimNew(block.firstSlot(), block.word.choice);
            if (kept == null) return false;
            kept.buffer.clear(plan);
            decoder.keep(plan, llrs, kept.buffer);
        }
        if (kept != null) store.release(kept, goesOn);
        return good;
    }

    /** By how much the known symbols' errors exceed their variances, which miss estimation error and wrong decisions. */
    private float excessNoise() {
        float sum = 0;
        for (int i = 0; i < wordSymbols; i++) {
            float re = signalling.values.re[i] - word.re[i];
            float im = signalling.values.im[i] - word.im[i];
            sum += (re * re + im * im) / signalling.noise[i];
        }
        return sum > wordSymbols ? sum / wordSymbols : 1;
    }

    /** That of a flat channel with the same capacity. */
    private double effectiveSinrDb(float excess) {
        double mean = 1;
        // In parts, because a long word's product would overflow.
        for (int from = 0; from < wordSymbols; from += Signalling.SYMBOLS) {
            double product = 1;
            for (int i = from; i < from + Signalling.SYMBOLS; i++) product *= 1 + 1 / (excess * signalling.noise[i]);
            mean *= Math.pow(product, 1.0 / wordSymbols);
        }
        double sinr = mean - 1;
        return Decibels.of(sinr > SoftDemapper.LEAST_NOISE ? sinr : SoftDemapper.LEAST_NOISE);
    }
}
