package starling.server.compute.tile;

import starling.server.stage.Detector;

/** A detector that uses the UEs' constellations. Its tiles of symbols must be {@link LaneSymbols}. */
public interface PriorDetector extends Detector {
    /** They hold for every tile until the next call. */
    void expect(Priors priors);
}
