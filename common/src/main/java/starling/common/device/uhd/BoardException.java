package starling.common.device.uhd;

import starling.common.device.Trouble;

/** A board is not there, or has failed. It is opened again, unless it has refused a setting at the start. */
final class BoardException extends RuntimeException {
    private static final long serialVersionUID = 1;

    final Trouble.Kind kind;
    final boolean isRefusal;

    BoardException(String message) {
        this(Trouble.Kind.OTHER, message);
    }

    BoardException(Trouble.Kind kind, String message) {
        this(kind, message, false);
    }

    private BoardException(Trouble.Kind kind, String message, boolean isRefusal) {
        super(message);
        this.kind = kind;
        this.isRefusal = isRefusal;
    }

    /** For what only another cell file can cure. */
    static BoardException refusal(String message) {
        return new BoardException(Trouble.Kind.OTHER, message, true);
    }

    static BoardException closed() {
        return new BoardException("it was closed");
    }

    Trouble trouble() {
        return new Trouble(kind, String.valueOf(getMessage()));
    }
}
