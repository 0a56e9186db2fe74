package starling.server.compute.work;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.Threads;

/** The server's ingest and worker threads, each with its core or {@link #UNPINNED}. */
public record ThreadLayout(List<Integer> ingestCores, List<Integer> workerCores) {
    public static final int UNPINNED = -1;

    /** One ingest thread keeps up with about this many antennas at 20 MHz. */
    private static final int ANTENNAS_PER_INGEST_THREAD = 32;

    /** A worker for this many antenna and UE pairs leaves the cell ample room. */
    private static final int PAIRS_PER_WORKER = 32;

    /** Fills in what the cell file leaves to "auto" from the CPUs that there are, best first. */
    public static ThreadLayout plan(Cell cell, List<Integer> cpus) {
        Cell.Server settings = cell.server();
        List<Integer> free = new ArrayList<>(cpus);
        free.removeAll(settings.ingestCores());
        free.removeAll(settings.workerCores());
        int cores = cpus.isEmpty() ? Runtime.getRuntime().availableProcessors() : cpus.size();
        int wanted = (cell.antennas() + ANTENNAS_PER_INGEST_THREAD - 1) / ANTENNAS_PER_INGEST_THREAD;
        if (!cell.fronthaul().transport().sharesPorts()) wanted = 1;
        int ingest = settings.ingestThreads().orElse(Math.max(1, Math.min(wanted, cores / 3)));
        List<Integer> ingestCores =
                settings.ingestCores().isEmpty() ? assign(free, ingest, cpus) : settings.ingestCores();
        // From four cores on, one stays free for the JVM's own threads and the metrics.
        int spare = cores - ingestCores.size() - (cores >= 4 ? 1 : 0);
        int useful =
                cell.server().backend() == Cell.Backend.VECTOR ? Math.max(4, cell.pairs() / PAIRS_PER_WORKER) : spare;
        int workers = settings.workers().orElse(Math.max(1, Math.min(spare, useful)));
        return new ThreadLayout(
                ingestCores, settings.workerCores().isEmpty() ? assign(free, workers, cpus) : settings.workerCores());
    }

    /** Takes free cores while there are any, then shares from the worst core on. */
    private static List<Integer> assign(List<Integer> free, int count, List<Integer> cpus) {
        List<Integer> assigned = new ArrayList<>();
        for (int shared = 0; assigned.size() < count; ) {
            if (!free.isEmpty()) assigned.add(free.remove(0));
            else assigned.add(cpus.isEmpty() ? UNPINNED : cpus.get(Math.floorMod(-1 - shared++, cpus.size())));
        }
        return List.copyOf(assigned);
    }

    public boolean sharesCores() {
        return Stream.concat(ingestCores.stream(), workerCores.stream())
                        .distinct()
                        .count()
                < ingestCores.size() + workerCores.size();
    }

    /** A thread that settles on its core, at its priority, before it runs the task. */
    public static Thread thread(String name, int core, int realtimePriority, Runnable task) {
        return Threads.daemon(name, () -> {
            if (core != UNPINNED) OsScheduler.pin(core);
            OsScheduler.prioritise(realtimePriority);
            task.run();
        });
    }

    @Override
    public String toString() {
        return "ingest on " + describe(ingestCores) + ", workers on " + describe(workerCores);
    }

    private static String describe(List<Integer> cores) {
        return cores.contains(UNPINNED) ? cores.size() + " unpinned threads" : "cores " + cores;
    }

    /** Whether both ingest and a worker are pinned to it. */
    public boolean isShared(int core) {
        return core != UNPINNED && workerCores.contains(core) && ingestCores.contains(core);
    }
}
