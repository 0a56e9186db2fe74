package starling.server.operate.recording;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;

/** A slot, with what the worker knew about it, on its way to the recorder's thread. */
final class SlotCopy {
    enum State {
        FREE,
        FILLING,
        FULL
    }

    final AtomicReference<State> state = new AtomicReference<>(State.FREE);
    final Slot slot;
    long count;
    long unixMillis;
    int heardUes;

    @Nullable
    Tuning tuning;

    @Nullable
    Calibration calibration;

    SlotCopy(Cell cell) {
        slot = new Slot(cell);
    }
}
