package starling.server.compute.work;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import starling.common.cell.CellFiles;

class ThreadLayoutTest {
    private static ThreadLayout plan(String preset, int cores, String... overrides) {
        return ThreadLayout.plan(
                CellFiles.load(preset, List.of(overrides)),
                IntStream.range(0, cores).map(i -> cores - 1 - i).boxed().toList());
    }

    @Test
    void followsTheCoresAndTheCell() {
        assertThat(plan("rapro", 1)).isEqualTo(new ThreadLayout(List.of(0), List.of(0)));
        assertThat(plan("rapro", 2)).isEqualTo(new ThreadLayout(List.of(1), List.of(0)));
        assertThat(plan("rapro", 128)).isEqualTo(new ThreadLayout(List.of(127), List.of(126, 125, 124, 123)));
        ThreadLayout massive = plan("massive", 32);
        assertThat(massive.ingestCores()).hasSize(4);
        assertThat(massive.workerCores()).hasSize(27).doesNotContain(0);
        assertThat(massive.sharesCores()).isFalse();
    }

    @Test
    void listedCoresAreKeptForTheirThreads() {
        assertThat(plan("rapro", 8, "server.worker-cores=[7, 2-3]"))
                .isEqualTo(new ThreadLayout(List.of(6), List.of(7, 2, 3)));
    }

    @Test
    void sharedJobRunsEachItemOnceAndPassesOnAHelpersFailure() throws InterruptedException {
        SharedJob job = new SharedJob(0, 4, count -> {});
        AtomicBoolean running = new AtomicBoolean(true);
        Thread helper = new Thread(() -> {
            while (running.get()) job.help(1);
        });
        helper.start();
        AtomicIntegerArray runs = new AtomicIntegerArray(7);
        try {
            for (int round = 0; round < 20_000; round++) job.run((member, item) -> runs.incrementAndGet(item), 7);
            assertThatThrownBy(() -> job.run((member, item) -> Objects.checkIndex(item, 6), 7))
                    .hasCauseInstanceOf(IndexOutOfBoundsException.class);
        } finally {
            running.set(false);
            helper.join();
        }
        assertThat(IntStream.range(0, 7).map(runs::get)).containsOnly(20_000);
    }
}
