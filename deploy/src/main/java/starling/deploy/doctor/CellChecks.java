package starling.deploy.doctor;

import java.util.ArrayList;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.cell.SlotGuards;
import starling.common.device.uhd.BoardRules;
import starling.deploy.finding.Finding;

/** What is wrong with a well-formed cell file, on whichever host it is read. */
final class CellChecks {
    private static final String CHECK = "cell-file";

    private CellChecks() {}

    static List<Finding> findings(Cell cell) {
        List<Finding> findings = new ArrayList<>();
        for (String problem : BoardRules.problems(cell))
            findings.add(Finding.fail(CHECK, problem, "change the cell file so, on every host"));
        SlotGuards.missing(cell)
                .ifPresent(missing -> findings.add(Finding.warn(CHECK, missing.problem(), missing.fix())));
        if (cell.slot().isCalibrating() && cell.radios().size() == 1) {
            findings.add(Finding.warn(
                    CHECK,
                    "one radio can never calibrate, as it cannot listen while it sends, so the downlink will be poor",
                    "add a second radio, or use a cell.slot without D"));
        }
        return findings;
    }
}
