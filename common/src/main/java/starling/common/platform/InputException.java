package starling.common.platform;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A fault in what the user gave. The message is shown without a stack trace and the exit status is 2. */
public class InputException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public InputException(String message) {
        super(message);
    }

    /** For a file that cannot be used, with {@code action} such as "read the cell file". */
    public static InputException cannot(String action, Path file, IOException cause) {
        InputException exception = new InputException("cannot " + action + " " + file + ": " + reason(cause));
        exception.initCause(cause);
        return exception;
    }

    private static String reason(IOException cause) {
        if (cause instanceof NoSuchFileException) return "no such file or folder";
        if (cause instanceof AccessDeniedException) return "permission denied";
        if (cause instanceof FileAlreadyExistsException) return "a file of that name is in the way";
        if (cause instanceof FileSystemException failure && failure.getReason() != null) return failure.getReason();
        return String.valueOf(cause.getMessage());
    }
}
