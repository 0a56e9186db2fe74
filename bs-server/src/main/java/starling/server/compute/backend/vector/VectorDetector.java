package starling.server.compute.backend.vector;

import starling.server.compute.tile.ChannelProducts;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.tile.SummingDetector;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** Solves (H^H H + loading I) x = H^H y by Cholesky on every subcarrier: MMSE with loading 1, zero forcing with 0. */
public final class VectorDetector implements SummingDetector {

    private final float loading;
    private final Cholesky cholesky;
    private final ChannelProducts products;

    public VectorDetector(int ues, float loading) {
        this.loading = loading;
        cholesky = new Cholesky(ues);
        products = new ChannelProducts(ues, true);
    }

    @Override
    public void detect(Tile channelTile, Tile receivedTile, SymbolTile symbolTile) {
        LaneChannel channel = (LaneChannel) channelTile;
        LaneTile received = (LaneTile) receivedTile;
        LaneSymbols symbols = (LaneSymbols) symbolTile;
        products.compute(channel, 0, channel.rows(), cholesky.matrix, received, symbols);
        solve(channel, symbols);
    }

    @Override
    public void sum(LaneChannel channel, LaneTile received, int firstRow, int endRow, PartialSums out) {
        products.compute(channel, firstRow, endRow, out.gram, received, out.matched);
    }

    @Override
    public void solve(LaneChannel channel, PartialSums[] parts, int count, LaneSymbols symbols) {
        PartialSums.total(parts, count, cholesky.matrix, symbols);
        solve(channel, symbols);
    }

    private void solve(LaneChannel channel, LaneSymbols symbols) {
        cholesky.resize(channel.columns());
        cholesky.factor(1, loading);
        cholesky.solve(symbols);
        cholesky.inverseDiagonal(symbols.noise);
        for (int ue = 0; ue < symbols.rows(); ue++) {
            UnbiasKernels.unbias(
                    symbols.data,
                    symbols.at(ue, 0),
                    symbols.columns(),
                    symbols.noise.data,
                    symbols.noise.at(ue, 0),
                    loading,
                    cholesky.diagonal.data,
                    cholesky.diagonal.at(ue, 0),
                    channel.rotation(ue),
                    channel.rotationOffset());
        }
    }
}
