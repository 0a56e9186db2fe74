package starling.common.cell;

import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.frame.Pss;
import starling.common.phy.frame.SlotFormat;

/** Checks between keys, for values that are each in range but cannot work together. */
final class CellRules {
    private final Cell cell;
    private final Section root;

    private CellRules(Cell cell, Section root) {
        this.cell = cell;
        this.root = root;
    }

    static void check(Cell cell, Section root) {
        CellRules rules = new CellRules(cell, root);
        rules.checkNumerology(root.section("cell"));
        rules.checkSize();
        if (cell.fronthaul().servers().size() > 1) rules.checkSeveralServers(root.section("fronthaul"));
        if (cell.isScheduled() && !cell.isNr()) rules.checkScheduler(root.section("mac"));
        if (cell.isFbmc()) rules.checkFbmc(root.section("downlink"));
        if (cell.isNr()) {
            NrReader.check(cell, root);
        } else if (cell.slot().isSflc()) {
            rules.checkSflc();
        } else if (rules.checkSlot(root.section("cell"))
                && cell.hasDownlink()
                && !cell.isScheduled()
                && !cell.ues().isEmpty()
                && !cell.radios().isEmpty()) {
            rules.checkDownlink(root.section("downlink"));
        }
        if (cell.hasDownlink() && cell.rf().txLeadSlots() > cell.downlink().leadSlots()) {
            root.section("rf")
                    .problem(
                            "tx-lead-slots", "is more than downlink.lead-slots, so no downlink would be ready in time");
        }
        rules.checkThreads(
                "ingest-threads", cell.server().ingestThreads(), cell.server().ingestCores());
        rules.checkThreads("workers", cell.server().workers(), cell.server().workerCores());
        rules.checkLayout(root.section("air"), cell.air().layout());
        if (cell.air().channel() == AirSettings.ChannelModel.FILE
                && cell.air().file().isEmpty()) {
            root.section("air").problem("file", "is needed with 'channel: file'");
        }
    }

    private void checkNumerology(Section section) {
        int fftSize = cell.numerology().fftSize();
        int subcarriers = cell.numerology().subcarriers();
        if (fftSize % 128 != 0) {
            section.problem("fft-size", fftSize + " is not a multiple of 128, which the cyclic prefix needs");
        }
        if (subcarriers % PRB != 0) section.problem("subcarriers", subcarriers + " is not a multiple of 12");
        if (section.accepted("fft-size") && section.accepted("subcarriers") && subcarriers > fftSize) {
            section.problem("subcarriers", subcarriers + " do not fit an FFT of " + fftSize);
        }
        if ((cell.rf().overTheAir() || cell.slot().isSflc()) && subcarriers <= Pss.LENGTH) {
            section.problem("subcarriers", "the beacon needs at least 132");
        }
        if (section.accepted("fft-size") && cell.uplink().taps().orElse(0) > fftSize / (double) PILOT_SPACING) {
            root.section("uplink")
                    .problem(
                            "taps",
                            "pilots 12 subcarriers apart resolve at most " + fftSize / PILOT_SPACING + " samples");
        }
    }

    private void checkSeveralServers(Section section) {
        if (cell.slot().isSflc()) {
            section.problem("server", "an SFLC link takes one server");
        } else if (cell.ues().stream().anyMatch(ue -> ue.payload().isUsed())) {
            section.problem("server", "a UE's payload needs one server, because its packets span slots");
        }
    }

    private void checkScheduler(Section section) {
        SlotFormat slot = cell.slot();
        int leastSubcarriers = PRB * Broadcast.leastPrbs(cell.ues().size());
        List<String> needs = new ArrayList<>();
        if (!cell.coding().ldpc()) needs.add("'coding.scheme: ldpc' for its retransmissions");
        if (cell.fronthaul().servers().size() > 1)
            needs.add("one server, because its queues and retransmissions span slots");
        if (slot.isSflc()) needs.add("an array, which 'precoder: sflc' has not");
        else if (slot.dataSymbols() == 0 || slot.downlinkDataSymbols() == 0 || !slot.hasReference())
            needs.add("a cell.slot with U, D and an R for its grants, as in PU-RDD-, and this is " + slot);
        if (cell.numerology().subcarriers() < leastSubcarriers)
            needs.add(leastSubcarriers + " subcarriers for the grants of "
                    + cell.ues().size() + " UEs");
        if (!needs.isEmpty()) section.problem("scheduler", cell.scheduler() + " needs " + String.join("; and ", needs));
    }

    private void checkSflc() {
        if (cell.antennas() != 1 || cell.ues().size() != 1 || cell.ports() != 2) {
            root.section("downlink")
                    .problem("precoder", "sflc links one base-station antenna to one UE with two antennas");
        } else if (cell.ues().get(0).downlink() != Modulation.QPSK) {
            root.section("downlink")
                    .problem("precoder", "sflc carries only qpsk, because its gain varies over the band");
        }
    }

    private void checkLayout(Section section, AirSettings.Layout layout) {
        boolean placed = Stream.concat(layout.radioPositions().stream(), layout.uePositions().stream())
                .anyMatch(Optional::isPresent);
        if (placed && layout.areaMetres().isEmpty() && section.accepted("area-m")) {
            section.problem("area-m", "is needed for positions to have an effect");
        } else if (layout.areaMetres().isPresent() && cell.air().channel() == AirSettings.ChannelModel.FILE) {
            section.problem("area-m", "does not go with 'channel: file', which has its own path loss");
        }
    }

    private void checkFbmc(Section section) {
        SlotFormat slot = cell.slot();
        if (cell.downlink().precoding().hasLineCode()) {
            section.problem("waveform", "fbmc needs 'precoder: zf', 'rzf' or 'mrt', which have no line code");
        } else if (!slot.toString().contains("D".repeat(slot.downlinkDataSymbols()))) {
            section.problem("waveform", "fbmc needs a slot whose D are side by side");
        } else if (cell.numerology().subcarriers() < FbmcLayout.LEAST_BAND) {
            section.problem("waveform", "fbmc needs at least " + FbmcLayout.LEAST_BAND + " subcarriers");
        }
    }

    private void checkSize() {
        if (cell.antennas() > Cell.MAX_ANTENNAS) {
            root.problem("radios", cell.antennas() + " antennas are more than the limit of " + Cell.MAX_ANTENNAS);
        }
        if (cell.ues().size() > Cell.MAX_UES) {
            root.problem("ues", cell.ues().size() + " UEs are more than the limit of " + Cell.MAX_UES);
        }
    }

    private boolean checkSlot(Section section) {
        SlotFormat slot = cell.slot();
        int pilotsNeeded = PilotPattern.symbolsFor(cell.ports());
        if (!slot.toString().matches("[PUDR-]{7}")) {
            section.problem("slot", "'" + slot + "' is not 7 of the letters P, U, D, R and -");
        } else if (slot.pilotSymbols() < pilotsNeeded) {
            section.problem(
                    "slot",
                    "'" + slot + "' needs " + pilotsNeeded + " P for " + cell.ports() + " UE antennas; one P holds 12");
        } else if (cell.hasDownlink() && slot.downlinkStart() < slot.uplinkEnd()) {
            section.problem("slot", "'" + slot + "' must have every P and U before its first D");
        } else if (slot.hasReference()
                && (slot.downlinkDataSymbols() == 0 || slot.downlinkSymbols() > slot.downlinkDataSymbols() + 1)) {
            section.problem("slot", "'" + slot + "' may have one R, and only together with D");
        } else if (cell.hasDownlink() && cell.rf().overTheAir() && !slot.hasReference()) {
            section.problem(
                    "slot",
                    "'" + slot + "' needs an R, as in PU-RDD-, for UEs with real chains to remove their phases");
        } else if (cell.downlink().precoding().hasLineCode() && slot.downlinkDataSymbols() % 2 != 0) {
            section.problem("slot", "'" + slot + "' needs an even number of D, because STLC sends symbols in pairs");
        }
        return section.accepted("slot");
    }

    private void checkDownlink(Section section) {
        Cell.Downlink downlink = cell.downlink();
        int served = downlink.uesPerSlot();
        int ues = cell.ues().size();
        boolean split = downlink.splitsArray();
        int antennasEach = split ? cell.antennas() / served : cell.antennas();
        int nulls = downlink.precoding().nulling() == Precoding.Nulling.EXACT && !cell.isCellFree()
                ? (served - 1) * mostAntennasUsedByAUe()
                : 0;
        if (served > ues) {
            section.problem("ues-per-slot", served + " is more than the cell's " + ues + " UEs");
        } else if (served * cell.frames().dataSlots() < ues) {
            section.problem("ues-per-slot", "too few for each of " + ues + " UEs to have a turn in a frame's 18 slots");
        } else if (antennasEach <= nulls && section.accepted("allocation") && section.accepted("precoder")) {
            section.problem(
                    "ues-per-slot",
                    downlink.precoding().name() + " to " + served + " UEs at once needs " + (nulls + 1)
                            + " antennas for each, and there are " + antennasEach + "; serve fewer"
                            + (split ? " or set 'allocation: none'" : ""));
        }
    }

    private int mostAntennasUsedByAUe() {
        return cell.downlink().precoding().hasLineCode()
                ? cell.ues().stream().mapToInt(Cell.Ue::antennas).max().orElse(1)
                : 1;
    }

    private void checkThreads(String key, OptionalInt count, List<Integer> cores) {
        if (count.isPresent() && !cores.isEmpty() && count.getAsInt() != cores.size()) {
            root.section("server")
                    .problem(key, count.getAsInt() + " differs from the " + cores.size() + " cores listed for them");
        }
    }
}
