package starling.server.uplink;

import static starling.common.frame.Numerology.BLOCK;

import starling.common.config.Cell;
import starling.server.estimation.ChannelStatistics;
import starling.server.estimation.LanePilots;
import starling.server.stage.Detector;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneSymbols;
import starling.server.tile.LaneTile;

/** Cell-free detection: each UE's symbols come from a solve for all UEs on that UE's own antennas. */
final class LocalDetection {
    private final Detector detector;
    private final int bandBlocks;
    private final LaneChannel channel;
    private final LaneTile received;
    private final LaneSymbols symbols;

    LocalDetection(Cell cell, Detector detector) {
        this.detector = detector;
        bandBlocks = cell.numerology().blocks();
        channel = new LaneChannel(cell.antennas(), cell.ues().size());
        received = LaneTile.byColumn(cell.antennas(), cell.slot().dataSymbols(), BLOCK);
        symbols = new LaneSymbols(cell.ues().size(), cell.slot().dataSymbols());
    }

    void detect(LanePilots pilots, LaneChannel wholeChannel, LaneTile wholeReceived, LaneSymbols out) {
        ChannelStatistics statistics = pilots.tuning().statistics();
        int channelTerms = wholeChannel.isQuadratic() ? LaneChannel.QUADRATIC_TERMS : BLOCK;
        for (int ue = 0; ue < out.rows(); ue++) {
            int rows = 0;
            for (int row = 0; row < pilots.rows(); row++) {
                if (!statistics.serves(pilots.antenna(row), ue)) continue;
                copyRow(wholeChannel, row, channelTerms, channel, rows);
                copyRow(wholeReceived, row, BLOCK, received, rows++);
            }
            if (rows == 0) {
                for (int k = 0; k < out.subcarriers(); k++) Erasure.erase(out, ue, k);
                continue;
            }
            channel.place(rows, out.index(), bandBlocks);
            channel.useFormOf(wholeChannel);
            received.place(rows, out.index(), bandBlocks);
            symbols.place(out.rows(), out.index(), bandBlocks);
            detector.detect(channel, received, symbols);
            for (int symbol = 0; symbol < out.columns(); symbol++) symbols.copy(ue, symbol, out, ue, symbol);
            symbols.noise.copy(ue, 0, out.noise, ue, 0);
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
}
