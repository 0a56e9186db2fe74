package starling.testbed.bench;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.NrMcs;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;

@Command(name = "bench", description = "Times one slot on one core.")
public final class BenchCommand implements Callable<Integer> {
    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Option(names = "--antennas", paramLabel = "R", description = "Array antennas, instead of the cell's.")
    private @Nullable Integer antennas;

    @Option(names = "--ues", paramLabel = "S", description = "UEs, instead of the cell's.")
    private @Nullable Integer ues;

    @Option(
            names = "--serve",
            paramLabel = "N",
            description = "With --antennas or --ues: the UEs in each downlink slot.")
    private @Nullable Integer serve;

    @Option(names = "--seconds", paramLabel = "N", description = "How long to measure once warm (default 2).")
    private double seconds = 2;

    @Option(names = "--server-only", description = "Leaves out the radio and the UE.")
    private boolean serverOnly;

    @Option(names = "--uplink-only", description = "Leaves out the downlink, the radio, the UE and the core count.")
    private boolean uplinkOnly;

    @Override
    public Integer call() {
        if (!(seconds > 0)) throw new InputException("--seconds must be more than 0");
        Cell configured = cellOptions.cell().requireArray("bench");
        int antennaCount = inRange("--antennas", antennas, configured.antennas(), Cell.MAX_ANTENNAS);
        int ueCount = inRange("--ues", ues, configured.ues().size(), Cell.MAX_UES);
        reportOptions.checkWritable();

        Report report = new Report();
        String load = configured.isNr()
                ? timeNr(configured, antennaCount, ueCount, report)
                : timeOwn(configured, antennaCount, ueCount, report);
        BenchSummary.print(report.root(), load);
        reportOptions.save(report);
        return 0;
    }

    /** Returns what the antennas received. */
    private String timeOwn(Cell configured, int antennaCount, int ueCount, Report report) {
        CellBench bench = new CellBench(report, seconds);
        String slot = ueCount <= PILOT_SPACING ? "PUU----" : "PPUU---";
        bench.uplink(cellOptions.cell(
                resized(antennaCount, ueCount, 1, slot, List.of("coding.scheme=none", "mac.scheduler=fixed"))));
        if (!uplinkOnly) {
            Cell cell = antennas == null && ues == null ? configured : resized(configured, antennaCount, ueCount);
            bench.wholeCell(cell);
            if (!serverOnly) {
                bench.radio(cell);
                UeBench.run(cell, seconds / 4, report);
            }
            if (cell.coding().ldpc()) bench.decoder(cell);
        }
        return ueCount + " UEs, slot " + slot + ", 64-QAM";
    }

    /** With --ues, each has one layer on the whole band, at the first UE's MCS. */
    private String timeNr(Cell configured, int antennaCount, int ueCount, Report report) {
        if (serve != null) throw new InputException("--serve is for a downlink, which an NR cell has not");
        NrMcs mcs = configured.grants().get(0).mcs();
        List<String> sizes = new ArrayList<>(List.of("radios=[{antennas: " + antennaCount + "}]"));
        if (ues != null)
            sizes.add("ues="
                    + Collections.nCopies(ueCount, "{mcs: " + mcs.index() + ", mcs-table: " + mcs.table() + "}"));
        Cell cell = cellOptions.cell(sizes);
        new PuschBench(report, seconds).run(cell);
        if (!uplinkOnly && !serverOnly) new CellBench(report, seconds).radio(cell);
        return cell.ports() + " NR layers, " + cell.numerology().prbs() + " PRBs at "
                + cell.numerology().spacingHz() / 1000 + " kHz, coded";
    }

    private static int inRange(String flag, @Nullable Integer given, int fallback, int most) {
        if (given != null && (given < 1 || given > most)) throw new InputException(flag + " must be from 1 to " + most);
        return given == null ? fallback : given;
    }

    /** Keeps the cell's downlink, serving no more UEs at once than the new array can. */
    private Cell resized(Cell cell, int antennaCount, int ueCount) {
        int ueAntennas = ueCount <= PILOT_SPACING ? cell.ues().get(0).antennas() : 1;
        String uplink = (ueCount * ueAntennas <= PILOT_SPACING ? "P" : "PP")
                + (cell.slot().hasReference() ? "U-" : "UU-");
        String slot = uplink + (cell.slot().hasReference() ? "R" : "") + (cell.hasDownlink() ? "DD-" : "---");
        int served = cell.isScheduled()
                ? Math.max(
                        1,
                        Math.min(
                                ueCount,
                                antennaCount
                                        / (ueAntennas == 2
                                                ? cell.downlink().precoding().columnsPerUe()
                                                : 1)))
                : Math.max(
                        ueCount > Frames.STARLING.dataSlots() ? 2 : 1,
                        Math.min(cell.downlink().uesPerSlot(), Math.min(ueCount, antennaCount / 2)));
        return cellOptions.cell(resized(
                antennaCount,
                ueCount,
                ueAntennas,
                slot.substring(0, Frames.STARLING.symbolsPerSlot()),
                List.of("downlink.ues-per-slot=" + inRange("--serve", serve, served, ueCount))));
    }

    private static List<String> resized(int antennaCount, int ueCount, int ueAntennas, String slot, List<String> more) {
        String ueList =
                String.join(", ", Collections.nCopies(ueCount, "{antennas: " + ueAntennas + ", uplink: qam64}"));
        return Stream.concat(
                        Stream.of(
                                "radios=[{antennas: " + antennaCount + "}]",
                                "ues=[" + ueList + "]",
                                "cell.slot=" + slot),
                        more.stream())
                .toList();
    }
}
