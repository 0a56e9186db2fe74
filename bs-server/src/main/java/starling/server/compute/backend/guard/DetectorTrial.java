package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.backend.reference.ReferenceDetector;
import starling.server.stage.SlotInfo;
import starling.server.stage.Tile;

/**
 * Nobody knows the symbols that were sent, but MMSE knows how far it is from them. A better detector lies about that
 * far from MMSE's symbols, and one that lies much further is worse by as much.
 */
final class DetectorTrial extends Trial {
    /** With more noise than this on a symbol, MMSE has nothing to show either. */
    private static final double MOST_NOISE = 0.5;

    final PrbTile symbols = new PrbTile();

    private final PrbTile channel = new PrbTile();
    private final PrbTile received = new PrbTile();
    private int[] ues = {};
    private int[] bits = {};

    void takeInput(Tile wholeChannel, Tile wholeReceived, int prb, SlotInfo info) {
        channel.copy(wholeChannel, prb);
        received.copy(wholeReceived, prb);
        if (ues.length < channel.columns()) {
            ues = new int[channel.columns()];
            bits = new int[ues.length];
        }
        for (int column = 0; column < channel.columns(); column++) {
            ues[column] = info.ue(column);
            bits[column] = info.bitsPerSymbol(column);
        }
    }

    @Override
    void judge(Losses losses) {
        PrbTile mmse = PrbTile.like(symbols);
        new ReferenceDetector(1).detect(channel, received, mmse);
        double noise = noise();
        for (int ue = 0; ue < symbols.rows(); ue++) {
            double error = 0;
            for (int k = 0; k < PRB; k++) error += noise * mmse.noiseVariance(ue, k) / PRB;
            if (error < MOST_NOISE)
                losses.add(ues[ue], Decibels.of(distance(mmse, ue) / Math.max(error, harmlessError(bits[ue]))));
        }
    }

    /** What no UE explains, which includes the estimate's errors and interference. The tile's units make it at least 1. */
    private double noise() {
        int spare = channel.rows() - channel.columns();
        // With no antenna to spare it cannot be measured, so each UE's estimate is taken to be as noisy as a pilot.
        if (spare <= 0) return 1 + channel.columns();
        PrbTile fit = PrbTile.like(symbols);
        new ReferenceDetector(0).detect(channel, received, fit);
        double sum = 0;
        for (int row = 0; row < channel.rows(); row++) {
            for (int symbol = 0; symbol < fit.columns(); symbol++) {
                for (int k = 0; k < PRB; k++) {
                    Complex rest = received.at(row, symbol, k);
                    for (int ue = 0; ue < fit.rows(); ue++)
                        rest = rest.minus(channel.at(row, ue, k).times(fit.at(ue, symbol, k)));
                    sum += rest.power();
                }
            }
        }
        return Math.max(1, sum / (spare * fit.columns() * PRB));
    }

    /** Apart from each OFDM symbol's common phase, which a detector is free to correct. */
    private double distance(PrbTile mmse, int ue) {
        double sum = 0;
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            Complex product = Complex.ZERO;
            for (int k = 0; k < PRB; k++) {
                Complex own = symbols.at(ue, symbol, k);
                Complex other = mmse.at(ue, symbol, k);
                sum += own.power() + other.power();
                product = product.plus(own.times(other.conjugate()));
            }
            sum -= 2 * product.magnitude();
        }
        return Math.max(1e-9, sum / (symbols.columns() * PRB));
    }

    @Override
    String rival() {
        return "the built-in mmse";
    }
}
