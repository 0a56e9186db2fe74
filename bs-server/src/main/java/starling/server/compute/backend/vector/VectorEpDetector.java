package starling.server.compute.backend.vector;

import java.util.Arrays;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.ChannelProducts;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.tile.PriorDetector;
import starling.server.compute.tile.Priors;
import starling.server.compute.tile.SummingDetector;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/**
 * Expectation propagation. Each UE's symbol has a Gaussian stand-in, its site. A round solves with the sites as priors,
 * takes each UE's own site out again, and fits a new one to what that cavity and the constellation say together. The
 * last cavities are the output: unbiased, and free of the UE's own prior, as the demappers need them.
 */
public final class VectorEpDetector implements SummingDetector, PriorDetector {
    private final Cholesky cholesky;
    private final ChannelProducts products;
    private final LaneTile gram;
    private final LaneTile matched;

    /** By UE: its site's precision, and that times its mean. Both are multiplied by the noise, as the system takes them. */
    private final LaneTile loadings;

    private final LaneTile pulls;
    private final LaneTile solution;
    private final LaneTile inverseDiagonal;

    /** One UE's cavity turned onto its constellation, and then its posterior's means and variances on each axis. */
    private final LaneTile aligned = LaneTile.byEntry(1, 1);

    private final LaneTile means = LaneTile.byEntry(1, 1);
    private final LaneTile variances = LaneTile.byEntry(1, 1);
    private Priors priors;

    public VectorEpDetector(int ues, int symbols, Priors priors) {
        this.priors = priors;
        cholesky = new Cholesky(ues);
        products = new ChannelProducts(ues, true);
        gram = LaneTile.byEntry(ues, ues);
        matched = LaneTile.byEntry(ues, symbols);
        loadings = LaneTile.byEntry(ues, 1);
        pulls = LaneTile.byEntry(ues, 1);
        solution = LaneTile.byEntry(ues, 1);
        inverseDiagonal = LaneTile.byEntry(ues, 1);
    }

    @Override
    public void expect(Priors newPriors) {
        priors = newPriors;
    }

    @Override
    public void detect(Tile channelTile, Tile received, SymbolTile symbols) {
        LaneChannel channel = (LaneChannel) channelTile;
        products.compute(channel, 0, channel.rows(), gram, (LaneTile) received, matched);
        propagate(channel, (LaneSymbols) symbols);
    }

    @Override
    public void sum(LaneChannel channel, LaneTile received, int firstRow, int endRow, PartialSums out) {
        products.compute(channel, firstRow, endRow, out.gram, received, out.matched);
    }

    @Override
    public void solve(LaneChannel channel, PartialSums[] parts, int count, LaneSymbols symbols) {
        PartialSums.total(parts, count, gram, matched);
        propagate(channel, symbols);
    }

    private void propagate(LaneChannel channel, LaneSymbols symbols) {
        int ues = channel.columns();
        symbols.noiseBySymbol = true;
        cholesky.resize(ues);
        // Every symbol starts from the same sites, so the first round needs one factorisation.
        resetSites(ues);
        factor(ues);
        for (int symbol = 0; symbol < symbols.columns(); symbol++) findCavities(symbols, symbol);
        for (int symbol = 0; symbol < symbols.columns() && priors.knowsAny(ues); symbol++) {
            if (symbol > 0) resetSites(ues);
            for (int round = 1; round < ExpectationPropagation.ROUNDS; round++) {
                for (int ue = 0; ue < ues; ue++) refineSite(channel, symbols, ue, symbol);
                factor(ues);
                findCavities(symbols, symbol);
            }
        }
        for (int ue = 0; ue < ues; ue++) {
            for (int symbol = 0; symbol < symbols.columns(); symbol++)
                EntryKernels.timesConjugate(
                        symbols.data, symbols.at(ue, symbol), 1, channel.rotation(ue), channel.rotationOffset());
        }
    }

    private void resetSites(int ues) {
        Arrays.fill(loadings.data, loadings.at(0, 0), loadings.at(ues, 0), priors.noise());
        Arrays.fill(pulls.data, pulls.at(0, 0), pulls.at(ues, 0), 0);
    }

    private void factor(int ues) {
        LaneTile system = cholesky.matrix;
        for (int ue = 0; ue < ues; ue++) {
            System.arraycopy(gram.data, gram.at(ue, 0), system.data, system.at(ue, 0), ue * LaneTile.ENTRY);
            EpKernels.add(
                    gram.data, gram.at(ue, ue), loadings.data, loadings.at(ue, 0), system.data, system.at(ue, ue));
        }
        cholesky.factor(1, 0);
        cholesky.inverseDiagonal(inverseDiagonal);
    }

    /** They still carry the rotation that the channel's values lack. */
    private void findCavities(LaneSymbols symbols, int symbol) {
        for (int ue = 0; ue < symbols.rows(); ue++)
            EpKernels.add(
                    matched.data,
                    matched.at(ue, symbol),
                    pulls.data,
                    pulls.at(ue, 0),
                    solution.data,
                    solution.at(ue, 0));
        cholesky.solve(solution);
        for (int ue = 0; ue < symbols.rows(); ue++) {
            EpKernels.cavity(
                    solution.data,
                    inverseDiagonal.data,
                    cholesky.diagonal.data,
                    loadings.data,
                    pulls.data,
                    solution.at(ue, 0),
                    priors.noise(),
                    symbols.data,
                    symbols.noise.data,
                    symbols.at(ue, symbol));
        }
    }

    private void refineSite(LaneChannel channel, LaneSymbols symbols, int ue, int symbol) {
        Modulation modulation = priors.modulation(ue);
        if (modulation == null) return;
        int at = symbols.at(ue, symbol);
        float[] rotation = channel.rotation(ue);
        float cos = priors.cos(ue, symbol), sin = priors.sin(ue, symbol);
        EpKernels.turn(symbols.data, at, rotation, channel.rotationOffset(), cos, sin, -1, aligned.data);
        EpKernels.moments(
                aligned.data,
                symbols.noise.data,
                at,
                modulation.levels(),
                modulation.step(),
                means.data,
                variances.data);
        EpKernels.turn(means.data, Simd.ORIGIN, rotation, channel.rotationOffset(), cos, sin, 1, means.data);
        EpKernels.refine(
                symbols.data,
                symbols.noise.data,
                at,
                means.data,
                variances.data,
                priors.dataMask(ue, symbol),
                priors.dataMaskAt(ue, symbols.index()),
                priors.noise(),
                priors.distortion(),
                loadings.data,
                pulls.data,
                loadings.at(ue, 0));
    }
}
