package starling.common.link.diagnosis;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;

/** Adds a warning with the likely cause to a report, and to the log, for each of its bad links. */
public final class Diagnosis {
    private static final Logger LOG = LoggerFactory.getLogger(Diagnosis.class);
    private static final long WATCH_NANOS = 10_000_000_000L;

    private final Cell cell;
    private final Consumer<Report> probe;

    /** {@code probe} adds measurements that are too dear to take while all is well. */
    public Diagnosis(Cell cell, Consumer<Report> probe) {
        this.cell = cell;
        this.probe = probe;
    }

    /** For a process that has no more to measure. */
    public Diagnosis(Cell cell) {
        this(cell, report -> {});
    }

    /** Judges a whole run. */
    public void conclude(Report report) {
        report.root().putArray("warnings");
        judge(new Report(), report, true);
    }

    /** Until the stop, judges every ten seconds by themselves, on a background thread. */
    public void watch(Consumer<Report> source, StopSignal stop) {
        Threads.daemon("diagnosis", () -> {
                    OsScheduler.runInBackground();
                    for (Report earlier = new Report(); !stop.await(WATCH_NANOS); ) {
                        Report report = new Report();
                        source.accept(report);
                        judge(earlier, report, false);
                        earlier = report;
                    }
                })
                .start();
    }

    /** While a cell runs, a UE that sends nothing may just be switched off. */
    private void judge(Report earlier, Report report, boolean isOver) {
        List<LinkEvidence> links = links(earlier, report);
        boolean isServing = report.root().at("/downlink/slots").asLong()
                > earlier.root().at("/downlink/slots").asLong();
        List<LinkEvidence> unseen = links.stream()
                .filter(link -> isServing && !link.isUplink() && !link.isCounted())
                .toList();
        Map<LinkEvidence, String> bad = new LinkedHashMap<>();
        for (LinkEvidence link : links) {
            Symptoms symptoms = new Symptoms(link);
            symptoms.describe()
                    .or(() -> Optional.of(Symptoms.SILENCE).filter(text -> isOver && symptoms.isSilent()))
                    .ifPresent(symptom -> bad.put(link, symptom));
        }
        if (bad.isEmpty() && unseen.isEmpty()) return;
        probe.accept(report);
        bad.forEach((link, symptom) -> warn(report, link, symptom, new Causes(link).likeliest()));
        for (LinkEvidence link : unseen)
            new Causes(link).foreseen().ifPresent(verdict -> warn(report, link, "errors are to be expected", verdict));
    }

    private List<LinkEvidence> links(Report earlier, Report report) {
        List<LinkEvidence> links = new ArrayList<>();
        for (int entry = 0; entry < report.root().path("ues").size(); entry++) {
            links.add(new LinkEvidence(cell, earlier, report, entry, "uplink"));
            if (cell.hasDownlink()) links.add(new LinkEvidence(cell, earlier, report, entry, "downlink"));
        }
        return links;
    }

    private static void warn(Report report, LinkEvidence link, String symptom, Cause.Verdict verdict) {
        String message = link.ue.name() + " " + link.direction + ": " + symptom + ". Likely cause: " + verdict.reason();
        LOG.warn("{}", message);
        report.root()
                .withArrayProperty("warnings")
                .addObject()
                .put("ue", link.ue.name())
                .put("link", link.direction)
                .put("cause", verdict.cause().name().toLowerCase(Locale.ROOT))
                .put("message", message);
    }
}
