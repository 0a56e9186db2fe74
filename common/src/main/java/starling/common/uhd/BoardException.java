package starling.common.uhd;

/** A board failed, or refused a setting. At start-up that stops the node; later the board is opened again. */
final class BoardException extends RuntimeException {
    private static final long serialVersionUID = 1;

    BoardException(String message) {
        super(message);
    }
}
