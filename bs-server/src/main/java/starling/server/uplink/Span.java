package starling.server.uplink;

import starling.common.phy.dsp.Signal;

/** Data symbols that have the same streams, and share one channel estimate. A stream is a column of the detector. */
public interface Span {
    /** As rows of the slot's grid. */
    int[] symbols();

    /** Those that have any of a tile's PRBs, by the numbers that the estimator knows them by. */
    int[] streams(int tile);

    int ueOf(int stream);

    /** On each antenna: the unit noise, and the streams' symbols times the errors of their channel estimates. */
    float noise(int tile);

    /** Its place among its UE's streams in this slot. */
    int layerOf(int stream);

    /** By row of the grid: how far a UE's carrier offset has turned it since the estimate's time, as unit phasors. */
    Signal turns(int ue);
}
