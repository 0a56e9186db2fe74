package starling.server.uplink;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.frame.Numerology.PRB;

import org.jspecify.annotations.Nullable;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.compute.tile.Erasure;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PriorDetector;
import starling.server.compute.work.CurrentSlot;
import starling.server.stage.Detector;
import starling.server.stage.SlotInfo;

/** Cell-free detection: each UE's symbols come from a solve for all UEs on that UE's own antennas. */
final class LocalDetection {
    private final Detector detector;
    private final CurrentSlot current;
    private final SomeRows own;
    private final int bandPrbs;
    private final LaneChannel channel;
    private final LaneTile received;
    private final LaneSymbols symbols;

    LocalDetection(Geometry geometry, Detector detector, CurrentSlot current) {
        this.current = current;
        own = new SomeRows(geometry.antennas());
        this.detector = detector;
        bandPrbs = geometry.prbs();
        channel = new LaneChannel(geometry.antennas(), geometry.streams());
        received = LaneTile.byColumn(geometry.antennas(), geometry.symbols(), PRB);
        symbols = new LaneSymbols(geometry.streams(), geometry.symbols());
    }

    void detect(
            ChannelStatistics statistics,
            SlotInfo info,
            LaneChannel wholeChannel,
            LaneTile wholeReceived,
            LaneSymbols out) {
        own.whole = info;
        current.set(own);
        int channelTerms = wholeChannel.terms();
        channel.useColumns(out.rows());
        out.noiseBySymbol = detector instanceof PriorDetector;
        for (int ue = 0; ue < out.rows(); ue++) {
            int rows = 0;
            for (int row = 0; row < wholeChannel.rows(); row++) {
                if (!statistics.serves(info.antenna(row), info.ue(ue))) continue;
                own.rows[rows] = row;
                copyRow(wholeChannel, row, channelTerms, channel, rows);
                copyRow(wholeReceived, row, PRB, received, rows++);
            }
            if (rows == 0) {
                for (int k = 0; k < out.subcarriers(); k++) Erasure.erase(out, ue, k);
                continue;
            }
            channel.place(rows, out.index(), bandPrbs);
            channel.useFormOf(wholeChannel);
            received.place(rows, out.index(), bandPrbs);
            symbols.place(out.rows(), out.index(), bandPrbs);
            detector.detect(channel, received, symbols);
            for (int symbol = 0; symbol < out.columns(); symbol++) symbols.copy(ue, symbol, out, ue, symbol);
            for (int symbol = 0; symbol < symbols.noiseColumns(); symbol++)
                symbols.noise.copy(ue, symbol, out.noise, ue, symbol);
        }
    }

    private static void copyRow(LaneTile from, int row, int terms, LaneTile to, int toRow) {
        for (int term = 0; term < terms; term++) {
            for (int column = 0; column < from.columns(); column++) {
                System.arraycopy(
                        from.data, from.at(row, column, term), to.data, to.at(toRow, column, term), LaneTile.TERM);
            }
        }
    }

    /** The slot with only a UE's own antennas. */
    private static final class SomeRows implements SlotInfo {
        final int[] rows;

        @Nullable
        SlotInfo whole;

        SomeRows(int antennas) {
            rows = new int[antennas];
        }

        @Override
        public int number() {
            return requireNonNull(whole).number();
        }

        @Override
        public int antenna(int row) {
            return requireNonNull(whole).antenna(rows[row]);
        }

        @Override
        public int ue(int index) {
            return requireNonNull(whole).ue(index);
        }

        @Override
        public int bitsPerSymbol(int index) {
            return requireNonNull(whole).bitsPerSymbol(index);
        }

        @Override
        public double noiseVariance() {
            return 1;
        }
    }
}
