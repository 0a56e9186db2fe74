package starling.server.stage;

/** Predicts a UE antenna's pilots at the time that the downlink is sent. The cell's estimator then runs on the result. */
public interface Predictor {
    /** Writes every row and returns true, or returns false to precode with the newest pilots as they are. */
    boolean predict(PilotHistory history);
}
