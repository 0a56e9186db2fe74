package starling.common.device.uhd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Throttle;

/**
 * Lets a host's boards open one at a time, whichever processes have them. libuhd's discovery claims every free board on
 * the USB, so two that open together fail each other. The system frees the lock of a process that dies.
 *
 * @param patience how long one holder is waited for: it may be stopped, or stuck in libuhd
 */
record OpeningTurn(Path file, Duration patience) {
    /** Services have a /tmp each, but share this folder. */
    static final OpeningTurn ON_THIS_HOST =
            new OpeningTurn(Path.of("/dev/shm/starling-boards.lock"), Duration.ofSeconds(60));

    private static final Logger LOG = LoggerFactory.getLogger(OpeningTurn.class);
    private static final long POLL_NANOS = 20_000_000;

    /** A file's lock belongs to the whole process. */
    private static final Semaphore IN_PROCESS = new Semaphore(1);

    <T> T take(String label, StopSignal closing, Supplier<T> opening) {
        while (!IN_PROCESS.tryAcquire()) pause(closing);
        try {
            FileChannel lock = null;
            try {
                try {
                    lock = openFile();
                    await(lock, label, closing);
                } catch (IOException e) {
                    LOG.warn(
                            "{} opens without waiting for other boards, as {} cannot be locked: {}",
                            label,
                            file,
                            e.toString());
                }
                return opening.get();
            } finally {
                if (lock != null) release(lock);
            }
        } finally {
            IN_PROCESS.release();
        }
    }

    /** Any user may have made it, and Linux refuses to create over another's file in a shared folder. */
    private FileChannel openFile() throws IOException {
        try {
            Files.setPosixFilePermissions(Files.createFile(file), PosixFilePermissions.fromString("rw-rw-rw-"));
        } catch (FileAlreadyExistsException e) {
            LOG.trace("{} is there already", file);
        }
        return FileChannel.open(file, READ, WRITE, NOFOLLOW_LINKS);
    }

    private void await(FileChannel lock, String label, StopSignal closing) throws IOException {
        Throttle notice = new Throttle();
        String holder = "";
        long since = System.nanoTime();
        while (lock.tryLock() == null) {
            String present = holder(lock);
            if (!present.equals(holder)) since = System.nanoTime();
            holder = present;
            String name = holder.lines().findFirst().orElse("another board");
            if (System.nanoTime() - since > patience.toNanos()) {
                LOG.warn("{} opens out of turn, as {} has not finished in {} s", label, name, patience.toSeconds());
                return;
            }
            if (notice.isDue()) LOG.info("{} waits for {} to open: a host's boards take turns", label, name);
            pause(closing);
        }
        // The second line tells one board's attempts apart.
        lock.truncate(0).write(UTF_8.encode(label + "\n" + System.nanoTime()), 0);
    }

    private static String holder(FileChannel lock) throws IOException {
        ByteBuffer text = ByteBuffer.allocate(256);
        lock.read(text, 0);
        return UTF_8.decode(text.flip()).toString();
    }

    private static void pause(StopSignal closing) {
        if (closing.await(POLL_NANOS)) throw BoardException.closed();
    }

    private void release(FileChannel lock) {
        try {
            lock.close();
        } catch (IOException e) {
            LOG.warn("Cannot close {}: {}", file, e.toString());
        }
    }
}
