package starling.server.compute.tile;

/** The settings of expectation propagation, the same for every backend. docs/algorithms.md has its equations. */
public final class ExpectationPropagation {
    /** Its name in a cell file. */
    public static final String NAME = "ep";

    /** Solves of each symbol. The first is MMSE. */
    public static final int ROUNDS = 4;

    /** The share of a round's new precision that a site takes. More makes it hold on to early mistakes. */
    public static final float STEP = 0.3f;

    /** A site keeps this share of its cavity's variance, so that single precision can still take it out again. */
    public static final float LEAST_DOUBT = 0.005f;

    private ExpectationPropagation() {}
}
