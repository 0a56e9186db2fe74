package starling.server.compute.backend.guard;

import starling.common.platform.InputException;

/** A plug-in's fault, which costs a server the slot and ends any other command. It has been logged. */
public final class StageFailure extends InputException {
    private static final long serialVersionUID = 1;

    private final transient Runnable counter;

    StageFailure(String message, Runnable counter) {
        super(message);
        this.counter = counter;
    }

    /** Counts a failed slot against the plug-in that caused it, and returns whether one did. */
    public static boolean blame(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof StageFailure stage) {
                stage.counter.run();
                return true;
            }
        }
        return false;
    }
}
