package starling.common.device.uhd;

/**
 * Places the cell's samples among a board's. A synthesised clock gives a fraction of a sample too many or too few each
 * second, so frames that are only counted drift from the PPS. Held to it, they skip or repeat a sample at a whole second,
 * which depends on the time alone and so is the same on every radio.
 *
 * @param surplus the board's samples in a second, less the cell's
 * @param offset how many samples after the PPS edge the cell's second begins
 */
record PpsHold(long sampleRateHz, double surplus, long offset) {
    static final PpsHold FREE = new PpsHold(1, 0, 0);

    static PpsHold of(Timebase timebase, long sampleRateHz, double offsetNs) {
        return new PpsHold(
                sampleRateHz,
                (timebase.tickRateHz() - (double) timebase.ticksOf(sampleRateHz)) / timebase.ticksPerSample(),
                Math.round(offsetNs * 1e-9 * sampleRateHz));
    }

    long toBoard(long cellSample) {
        return cellSample + offset + Math.round(surplus * Math.floorDiv(cellSample, sampleRateHz));
    }

    /** The first of the cell's samples that is not before the board's. */
    long toCell(long boardSample) {
        // What has been skipped since 1970 comes to seconds, so a first guess is good to a sample or two.
        long sample = boardSample - (toBoard(boardSample) - boardSample);
        while (toBoard(sample - 1) >= boardSample) sample--;
        while (toBoard(sample) < boardSample) sample++;
        return sample;
    }
}
