package starling.server.compute.backend.guard;

/** A small copy of what one call to a plug-in got and gave, from which it can be judged later. */
abstract class Trial {
    /** Takes a loss in dB against the built-in stage, for each UE or port and each subcarrier of a trial. */
    interface Losses {
        void add(int link, double lossDb);
    }

    int slot;

    /** Runs the built-in stage where it needs to. A link on which nothing can be told gets no loss. */
    abstract void judge(Losses losses);

    /** What follows "does 9 dB worse than". */
    abstract String rival();

    /** An error this far under a symbol's power costs that modulation nothing. */
    static double harmlessError(int bitsPerSymbol) {
        return Math.pow(10, -(3 * bitsPerSymbol + 14) / 10.0);
    }
}
