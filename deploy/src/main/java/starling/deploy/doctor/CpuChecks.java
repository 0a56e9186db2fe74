package starling.deploy.doctor;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import starling.common.cell.Cell;
import starling.common.platform.runtime.CpuList;
import starling.common.platform.runtime.CpuTopology;
import starling.deploy.finding.Finding;
import starling.server.compute.work.ThreadLayout;

/** Whether there are enough cores, and whether they are set up for steady latency. */
final class CpuChecks {
    private static final String CPU_FOLDER = "sys/devices/system/cpu/";

    /** Above this mean load, the estimate's error or a burst can overload the threads. */
    private static final double COMFORTABLE_LOAD = 0.7;

    private final Cell cell;
    private final Host host;
    private final Roles roles;
    private final List<Integer> cpus;

    CpuChecks(Cell cell, Host host, Roles roles) {
        this.cell = cell;
        this.host = host;
        this.roles = roles;
        cpus = new CpuTopology(host.root()).bestFirst();
    }

    List<Finding> findings() {
        if (cpus.isEmpty()) {
            return List.of(Finding.warn(
                    "cores", "the system does not list its cores", "run on Linux, with /proc and /sys mounted"));
        }
        List<Finding> findings = new ArrayList<>();
        Set<Integer> pinned = new TreeSet<>();
        if (roles.server()) {
            ThreadLayout layout = ThreadLayout.plan(cell, cpus);
            pinned.addAll(layout.ingestCores());
            pinned.addAll(layout.workerCores());
            findings.add(capacity(layout, List.copyOf(pinned)));
            findings.add(pinning(layout, List.copyOf(pinned)));
        }
        roles.pinnings()
                .forEach((name, pinning) -> pinning.core().ifPresent(core -> {
                    findings.add(nodePinning(name, core, pinned.contains(core)));
                    if (cpus.contains(core)) pinned.add(core);
                }));
        priority().ifPresent(findings::add);
        findings.add(governor(pinned.isEmpty() ? cpus : List.copyOf(pinned)));
        if (!pinned.isEmpty()) findings.add(isolation(List.copyOf(pinned)));
        return findings;
    }

    private Finding nodePinning(String name, int core, boolean taken) {
        if (!cpus.contains(core)) {
            return Finding.warn(
                    "pinning",
                    name + "'s core " + core + " is not among the usable "
                            + cpus.stream().sorted().toList(),
                    "change its core, or remove the key");
        }
        return taken
                ? Finding.warn(
                        "pinning",
                        name + " shares core " + core + " with another of the cell's threads",
                        "give it a core of its own, outside server.ingest-cores and server.worker-cores")
                : Finding.ok("pinning", name + " on core " + core);
    }

    private Optional<Finding> priority() {
        int wanted = roles.pinnings().values().stream()
                .mapToInt(Cell.Pinning::realtimePriority)
                .reduce(roles.server() ? cell.server().realtimePriority() : 0, Math::max);
        if (wanted == 0) return Optional.empty();
        return Optional.of(
                host.allowsRealtimePriority(wanted)
                        ? Finding.ok("priority", "this user may have realtime-priority " + wanted)
                        : Finding.warn(
                                "priority",
                                "this user may not have realtime-priority " + wanted,
                                "use the systemd units, or raise rtprio in /etc/security/limits.conf"));
    }

    private Finding capacity(ThreadLayout layout, List<Integer> pinned) {
        if (cell.server().backend() != Cell.Backend.VECTOR) {
            return Finding.warn(
                    "cores",
                    "there is no estimate for this backend, which is many times slower than vector",
                    "set server.backend: vector, or measure with 'starling bench'");
        }
        CoreDemand demand = CoreDemand.of(cell, host.jvm().lanes());
        double load = Math.max(
                demand.total() / Math.min(pinned.size(), cpus.size()),
                Math.max(
                        demand.ingest() / layout.ingestCores().size(),
                        demand.workers() / layout.workerCores().size()));
        String text = String.format(
                Locale.ROOT,
                "the air rate takes an estimated %.1f cores for ingest and %.1f for workers; they have %d and %d threads, and the host %d cores",
                demand.ingest(),
                demand.workers(),
                layout.ingestCores().size(),
                layout.workerCores().size(),
                cpus.size());
        if (load <= COMFORTABLE_LOAD) return Finding.ok("cores", text);
        String fix = "give server.ingest-threads " + coresFor(demand.ingest()) + " and server.workers "
                + coresFor(demand.workers()) + " a core each, or use fewer antennas, UEs or subcarriers;"
                + " 'starling bench' and 'starling load' measure this host";
        return load <= 1
                ? Finding.warn("cores", text + ", which leaves little margin", fix)
                : Finding.shortage(roles.realTime(), "cores", text, fix);
    }

    private static int coresFor(double busyCores) {
        return (int) Math.ceil(busyCores / COMFORTABLE_LOAD);
    }

    private Finding pinning(ThreadLayout layout, List<Integer> pinned) {
        if (layout.sharesCores() && cell.server().idle() == Cell.Idle.SPIN) {
            return Finding.fail(
                    "pinning",
                    "server.idle: spin needs a core for each thread, and here it is " + layout,
                    "set server.idle: sleep, or use fewer threads");
        }
        List<Integer> absent =
                pinned.stream().filter(cpu -> !cpus.contains(cpu)).toList();
        if (absent.isEmpty()) return Finding.ok("pinning", layout.toString());
        return Finding.warn(
                "pinning",
                "cores " + absent + " are not among the usable "
                        + cpus.stream().sorted().toList(),
                "change server.ingest-cores and server.worker-cores, or set them to auto");
    }

    private Finding governor(List<Integer> cores) {
        List<String> governors = cores.stream()
                .flatMap(cpu -> host.text(CPU_FOLDER + "cpu" + cpu + "/cpufreq/scaling_governor").stream())
                .distinct()
                .toList();
        if (governors.isEmpty()) return Finding.ok("governor", "this kernel does not control the frequency");
        if (governors.equals(List.of("performance"))) return Finding.ok("governor", "performance");
        return Finding.warn(
                "governor",
                String.join(" and ", governors) + ": a core can slow down between slots",
                "cpupower frequency-set -g performance (Debian: apt install linux-cpupower)");
    }

    private Finding isolation(List<Integer> pinned) {
        List<Integer> isolated =
                CpuList.parse(host.text(CPU_FOLDER + "isolated").orElse(""));
        List<Integer> shared =
                pinned.stream().filter(cpu -> !isolated.contains(cpu)).toList();
        if (shared.isEmpty()) return Finding.ok("isolation", "all of the cell's cores are isolated");
        String list = String.join(",", pinned.stream().map(String::valueOf).toList());
        return Finding.warn(
                "isolation",
                "other programs can run on the cell's cores " + shared,
                pinned.size() < cpus.size()
                        ? "boot with isolcpus=" + list + " nohz_full=" + list + " rcu_nocbs=" + list
                        : "keep other work off this host, which has no core to spare for isolcpus");
    }
}
