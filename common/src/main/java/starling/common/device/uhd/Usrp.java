package starling.common.device.uhd;

import java.util.function.BooleanSupplier;
import java.util.function.LongToIntFunction;
import starling.common.device.Trouble;
import starling.common.platform.runtime.StopSignal;

/** One board's libuhd handle, with checked ways to call it. Once the board runs, callers hold its lock. */
final class Usrp implements AutoCloseable {
    private static final long POLL_NANOS = 2_000_000;

    private final Block slot = Block.word();
    private final Block value = Block.word();
    private final Block range = Block.word();
    private final Block text = new Block(1024);
    private final StopSignal closing;
    final long handle;

    interface TextGetter {
        int into(long address, long capacity);
    }

    Usrp(BoardSettings settings, StopSignal closing) {
        this.closing = closing;
        int status = LibUhd.uhd_usrp_make(slot.address, new Discovery().argumentsFor(settings));
        if (status == 0) {
            handle = slot.asLong();
            return;
        }
        LibUhd.uhd_get_last_error(text.address, text.size());
        String reason = text.asText().replaceAll("\\s+", " ");
        if (status == LibUhd.NO_DEVICE)
            throw settings.isOnUsb() ? new UsbBus().whyNotFound(settings.serial()) : Discovery.notOnNetwork();
        String problem = "libuhd cannot open it (error " + status + ": " + reason + ")";
        if (reason.contains("image") || reason.contains("compatibility number")) {
            throw new BoardException(Trouble.Kind.FIRMWARE, problem + ". Run uhd_images_downloader");
        }
        throw new BoardException(
                reason.contains("NO_MEM") ? problem + ". Raise the kernel's usbcore.usbfs_memory_mb" : problem);
    }

    void check(String action, int status) {
        if (status == 0) return;
        LibUhd.uhd_usrp_last_error(handle, text.address, text.size());
        throw new BoardException("cannot " + action + ": " + text.asText());
    }

    double number(String what, LongToIntFunction getter) {
        check("read " + what, getter.applyAsInt(value.address));
        return value.asDouble();
    }

    long count(String what, LongToIntFunction getter) {
        check("read " + what, getter.applyAsInt(value.address));
        return value.asLong();
    }

    Range range(String what, LongToIntFunction getter) {
        LibUhd.uhd_meta_range_make(range.address);
        try {
            check("read " + what, getter.applyAsInt(range.asLong()));
            return new Range(
                    number(what, out -> LibUhd.uhd_meta_range_start(range.asLong(), out)),
                    number(what, out -> LibUhd.uhd_meta_range_stop(range.asLong(), out)),
                    number(what, out -> LibUhd.uhd_meta_range_step(range.asLong(), out)));
        } finally {
            LibUhd.uhd_meta_range_free(range.address);
        }
    }

    /** libuhd clips a setting without a word, so each is read back. */
    double confirm(String what, double wanted, double tolerance, int setStatus, LongToIntFunction getter) {
        check("set " + what + " to " + wanted, setStatus);
        double actual = number(what, getter);
        if (!(Math.abs(actual - wanted) <= tolerance)) throw mismatch(what, wanted, actual);
        return actual;
    }

    void confirm(String what, String wanted, int setStatus, TextGetter getter) {
        check("set " + what + " to " + wanted, setStatus);
        check("read " + what, getter.into(text.address, text.size()));
        if (!text.asText().equals(wanted)) throw mismatch(what, wanted, text.asText());
    }

    private static BoardException mismatch(String what, Object wanted, Object actual) {
        return BoardException.refusal(what + " was set to " + wanted + " but reads back as " + actual
                + "; choose a value that the board has");
    }

    synchronized boolean sensor(String name, LongToIntFunction getter) {
        LibUhd.uhd_sensor_value_make_from_bool(value.address, name, (byte) 0, "", "");
        // A read that fails has freed the value in UHD 4.3 and not in later ones, so its few bytes are left alone.
        check("read " + name, getter.applyAsInt(value.address));
        int status = LibUhd.uhd_sensor_value_to_bool(value.asLong(), text.address);
        LibUhd.uhd_sensor_value_free(value.address);
        check("read " + name, status);
        return text.asBoolean();
    }

    /** Returns whether the condition came true in time. */
    boolean await(BooleanSupplier condition, double seconds) {
        long deadline = System.nanoTime() + (long) (seconds * 1e9);
        while (true) {
            boolean lastChance = System.nanoTime() - deadline > 0;
            if (condition.getAsBoolean()) return true;
            if (lastChance) return false;
            if (closing.await(POLL_NANOS)) throw BoardException.closed();
        }
    }

    void throwIfClosing() {
        if (closing.isRequested()) throw BoardException.closed();
    }

    @Override
    public void close() {
        LibUhd.uhd_usrp_free(slot.address);
    }
}
