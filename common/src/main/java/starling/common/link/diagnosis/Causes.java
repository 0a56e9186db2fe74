package starling.common.link.diagnosis;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;

/**
 * The rules that lead from a bad link's measurements to its cause. Faults that spoil the other measurements are tried
 * first, then the link's {@link Limits}. Without evidence the cause is unknown.
 */
final class Causes {
    /** Below this SNR on an antenna, or this SINR after detection, a measured delay is mostly noise. */
    private static final double DELAY_SNR_DB = 0;

    private static final double DELAY_SINR_DB = 10;

    /** What the UEs' own signals make the detector see stays further under them, or comes in fewer slots. */
    private static final double STRONG_INTERFERENCE_DB = 6;

    /** On an empty subcarrier, the UEs' own signals stay this far under their pilots. */
    private static final double SPILL_DB = 12;

    private static final double SPILL_SHARE = 0.4;
    private static final double SPILL_UNDER_PILOT_DB = 6;

    private static final double LASTING_SHARE = 0.2;
    /** The noise itself is not known well enough to tell weaker pilots from none. */
    private static final double FAINTEST_DB = -9;
    /** The fit averages the soundings' noise over the band. */
    private static final double CALIBRATION_GAIN_DB = 6;

    private final Cell cell;
    private final LinkEvidence link;
    private final Symptoms symptoms;
    private final Clipping clipping;
    private final Limits limits;

    Causes(LinkEvidence link) {
        this.link = link;
        cell = link.cell;
        symptoms = new Symptoms(link);
        clipping = new Clipping(link);
        limits = new Limits(link);
    }

    Cause.Verdict likeliest() {
        return own().or(this::ofFeedback).orElseGet(this::unknown);
    }

    /** What a server can say of a downlink whose errors only the UE counts. */
    Optional<Cause.Verdict> foreseen() {
        if (!link.isProbed()) return Optional.empty();
        return noCalibration().or(limits::foreseen);
    }

    private Optional<Cause.Verdict> own() {
        if (cell.isNr())
            return stage().or(clipping::atArray)
                    .or(clipping::atSender)
                    .or(new PuschCauses(link)::likeliest)
                    .or(() -> symptoms.isSilent() ? absence() : Optional.empty());
        return stage().or(this::otherBits)
                .or(this::noLock)
                .or(() -> link.isUplink() && !symptoms.isSilent() ? Optional.empty() : clipping.atUe())
                .or(() -> interference(true))
                .or(this::undetectedInterference)
                .or(clipping::atArray)
                .or(this::absence)
                .or(() -> isCleanButHeldUp() ? Optional.empty() : ofSignal())
                .or(this::lostSlots);
    }

    private boolean isCleanButHeldUp() {
        return !symptoms.hasErrors() && link.ofUe(link.direction + "/sinr_db") > link.neededDb(true) + 6;
    }

    private Optional<Cause.Verdict> ofSignal() {
        return delay(link, false)
                .or(() -> link.isUplink() ? Optional.empty() : noCalibration())
                .or(clipping::atSender)
                .or(this::delayOfNeighbour)
                .or(limits::lowest)
                .or(() -> delay(link, true))
                .or(() -> interference(false))
                .or(this::poorCalibration);
    }

    /** Grants, acknowledgements and requests for a rate travel the other way. */
    private Optional<Cause.Verdict> ofFeedback() {
        if (!cell.hasDownlink() || !(cell.isScheduled() || link.adapts())) return Optional.empty();
        LinkEvidence opposite = link.opposite();
        Symptoms there = new Symptoms(opposite);
        if (symptoms.hasErrors() || (!there.isSilent() && there.describe().isEmpty())) return Optional.empty();
        return new Causes(opposite)
                .own()
                .map(found -> found.cause()
                        .because("its feedback is lost on the %s, for %s", opposite.direction, found.reason()));
    }

    private Optional<Cause.Verdict> stage() {
        return link.stageFaults()
                .filter(this::reachesLink)
                .findFirst()
                .map(fault -> Cause.STAGE.because(
                        "the %s '%s' %s: %s. Mend it, or use a built-in one",
                        fault.path("stage").asText(),
                        fault.path("name").asText(),
                        switch (fault.path("fault").asText()) {
                            case "not_finite" -> "gives values that are not finite";
                            case "worse" -> "does much worse than the built-in one";
                            default -> fault.path("fault").asText();
                        },
                        fault.path("detail").asText()));
    }

    /** The downlink's weights come from the uplink's estimate, and a slot that fails takes both directions with it. */
    private boolean reachesLink(JsonNode fault) {
        return fault.path("link").asText().equals(link.direction)
                || fault.path("stage").asText().equals("estimator")
                || symptoms.isSilent()
                || link.rise("/dropped_slots/failed") > 0;
    }

    private Optional<Cause.Verdict> otherBits() {
        double evmDb = link.ofUe(link.direction + "/evm_db");
        return Cause.OTHER_BITS.when(
                link.ofUe(link.direction + "/ber") > 0.45 && evmDb < -link.neededDb(false),
                "the symbols are clean, at an EVM of %.0f dB, but do not carry the test pattern. The sender has other data, or another cell file",
                evmDb);
    }

    /** With {@code strong}, only what the UEs' own signals cannot have made. */
    private Optional<Cause.Verdict> interference(boolean strong) {
        double share = link.ofCell("/interference/share");
        double peakDb = link.ofCell("/interference/peak_db");
        double underUeDb = link.heardSnrDb() - peakDb;
        boolean lasts = share > LASTING_SHARE;
        boolean fitsTheErrors = share > 0.02 && symptoms.hasErrors() && 2 * share * link.blocks() > link.failures();
        boolean isStrong = fillsEmptyCombs() || !(underUeDb > STRONG_INTERFERENCE_DB);
        boolean found =
                strong ? lasts && isStrong : (lasts && limits.isExplainedBy(underUeDb)) || (fitsTheErrors && isStrong);
        double residualDb = link.ofCell("/calibration/residual_db");
        return Cause.INTERFERENCE.when(
                found && !isSpilt(),
                "interference in %.0f%% of the slots, up to %.0f dB over the noise at %+.1f MHz from the carrier, which %s. Move the carrier, add antennas, or lower the modulation",
                100 * share,
                peakDb,
                link.ofCell("/interference/peak_mhz"),
                !link.isUplink() && limits.isExplainedBy(CALIBRATION_GAIN_DB - residualDb)
                        ? String.format(Locale.ROOT, "leaves the calibration a residual of %.0f dB", residualDb)
                        : clipping.atArray().isPresent() ? "makes the radios clip" : "the array cannot null in full");
    }

    /** Whether what lies between the UE's pilots is its own signal. Pilots that are drowned have the interferer's direction. */
    private static boolean spills(LinkEvidence link) {
        return link.ofUe("channel/spill") > SPILL_SHARE
                && link.ofUe("channel/pilot_snr_db") > link.ofCell("/noise/level_db") + SPILL_UNDER_PILOT_DB;
    }

    private boolean isSpilt() {
        return spills(link) || link.neighbours().anyMatch(Causes::spills);
    }

    private boolean fillsEmptyCombs() {
        return !isSpilt()
                && link.ofCell("/noise/pilots_db") < SPILL_DB
                && limits.isNoiseDirected()
                && link.ofCell("/noise/directivity") > 0.15;
    }

    /** For an array that rejects none, or has too few antennas to find its noise floor. */
    private Optional<Cause.Verdict> undetectedInterference() {
        return Cause.INTERFERENCE.when(
                fillsEmptyCombs(),
                "interference: the subcarriers that no UE uses hold a signal with a direction. Move the carrier, or %s",
                cell.uplink().rejectsInterference() ? "add antennas" : "set uplink.interference to auto");
    }

    private Optional<Cause.Verdict> noLock() {
        if (link.ofUe("locks") != 0) return Optional.empty();
        return clipping.blindsUe()
                ? clipping.atUe()
                : notHeard(
                        "the UE runs, but has not locked to a beacon. Check that the radios transmit, rf.frequency-hz, cell.id and the antennas");
    }

    /** Names the last step towards a link that the UE is known to have taken. */
    private Optional<Cause.Verdict> absence() {
        boolean hasPilots = link.heardSnrDb() > FAINTEST_DB;
        boolean atServer = !Double.isNaN(link.ofUe("uplink/heard_slots"));
        if (hasPilots || (!atServer && !symptoms.isSilent())) return Optional.empty();
        if (link.ofUe("rangings_heard") > 0 || link.ofUe("broadcasts/heard") == 0) return Optional.empty();
        if (link.ofUe("broadcasts/heard") > 0)
            return atServer
                    ? notHeard(
                            "the UE hears the cell's broadcast, but the array has never found its ranging sequence. Check its transmitter, and that it is within 5 km")
                    : Optional.empty();
        if (!atServer && !cell.isNr() && !cell.slot().isSflc()) return Optional.empty();
        if (link.ofUe("uplink/heard_slots") > 0 || link.ofUe("locks") > 0)
            return notHeard(
                    "the array finds only noise where the UE's pilots should be, so its channel is empty. The UE does not send, or has no path to the array");
        return notHeard(
                "nothing of the UE has reached the array. It is off, has not found the cell, or is out of reach");
    }

    private static Optional<Cause.Verdict> notHeard(String reason) {
        return Optional.of(Cause.NOT_HEARD.because("%s", reason));
    }

    /** Windows are chosen generously, so their edges are weaker evidence than their centre. */
    private static Optional<Cause.Verdict> delay(LinkEvidence link, boolean byEdges) {
        Numerology numerology = link.cell.numerology();
        double delay = link.ofUe("channel/delay_samples");
        boolean nearAnEnd = delay > numerology.lateSamples() * 0.6 || delay < -numerology.earlySamples() * 0.6;
        // Whatever else spoils the pilots widens the window, and can move its centre by a part of that.
        double reach = link.ofUe("uplink/delay_window/length") * (byEdges && nearAnEnd ? 0.5 : -0.25);
        double micros = 1e6 / numerology.sampleRateHz();
        boolean isClear = link.isProbed()
                && link.heardSnrDb() > DELAY_SNR_DB
                && link.ofUe("channel/effective_separated_db") > DELAY_SINR_DB;
        if (!isClear) return Optional.empty();
        boolean outside = delay + reach > numerology.lateSamples() || delay - reach < -numerology.earlySamples();
        double assumed = link.ofUe("uplink/delay_window/start") + link.ofUe("uplink/delay_window/length") / 2;
        return Cause.DELAY
                .when(
                        outside,
                        "a delay beyond the cyclic prefix: the uplink arrives at %+.1f us (%+.0f samples), spread over up to %.1f us, and the prefix covers %+.1f to %+.1f us. Set mac.scheduler, bring the UE closer, or check rf.tx-advance-ns",
                        delay * micros,
                        delay,
                        link.ofUe("uplink/delay_window/length") * micros,
                        -numerology.earlySamples() * micros,
                        numerology.lateSamples() * micros)
                .or(() -> Cause.DELAY.when(
                        Math.abs(delay - assumed) > numerology.fftSize() / (2.0 * PilotPattern.PILOT_SPACING),
                        "a delay of %+.1f us (%+.0f samples), which the estimator takes for %+.1f us. Set mac.scheduler, bring the UE closer, or check rf.tx-advance-ns",
                        delay * micros,
                        delay,
                        assumed * micros));
    }

    /** A late UE's symbols spill onto the others' pilots, and its nulls point the wrong way. */
    private Optional<Cause.Verdict> delayOfNeighbour() {
        if (!limits.isExplainedBy(link.ofCell("/noise/pilots_db") - 20) || !limits.isNoiseDirected())
            return Optional.empty();
        return link.neighbours()
                .flatMap(other -> delay(other, false)
                        .map(found ->
                                Cause.DELAY.because("the signal of %s, which has %s", other.ue.name(), found.reason()))
                        .stream())
                .findFirst();
    }

    private Optional<Cause.Verdict> noCalibration() {
        double calibrated = link.ofCell("/calibration/antennas");
        return Cause.NO_CALIBRATION
                .when(
                        cell.rf().overTheAir() && !cell.downlink().calibration(),
                        "no calibration, because downlink.calibration is false")
                .or(() -> Cause.NO_CALIBRATION.when(
                        calibrated <= cell.antennas() / 2.0,
                        "no calibration for %.0f of the %d antennas. They must hear an antenna of another radio",
                        cell.antennas() - calibrated,
                        cell.antennas()));
    }

    private Optional<Cause.Verdict> poorCalibration() {
        double residualDb = link.ofCell("/calibration/residual_db");
        return Cause.NO_CALIBRATION.when(
                !link.isUplink() && limits.isExplainedBy(CALIBRATION_GAIN_DB - residualDb),
                "a poor calibration, with a residual of %.0f dB. See how well the radios hear each other, in the report's calibration.links",
                residualDb);
    }

    private Optional<Cause.Verdict> lostSlots() {
        long atUe = link.riseAtUe("lost_slots");
        long late = link.isUplink()
                ? 0
                : link.riseAtRadios("downlink_slots/missed") / cell.radios().size();
        long dropped = link.rise("/slots/dropped");
        double enough = symptoms.hasErrors() ? link.failures() / 2.0 : link.slots() / 4.0;
        return Cause.LOST_SLOTS.when(
                atUe + late + dropped > enough,
                "lost slots: %,d in the UE's samples, %,d dropped by the server, and %,d that reached the radios too late. A host does not keep up",
                atUe,
                dropped,
                late);
    }

    private Cause.Verdict unknown() {
        List<String> measured = new ArrayList<>();
        note(measured, "an EVM of %.0f dB", link.ofUe(link.direction + "/evm_db"));
        note(measured, "an SINR of %.0f dB", link.ofUe(link.direction + "/sinr_db"));
        note(
                measured,
                "an SNR of %.0f dB on an antenna",
                link.ofUe(cell.isNr() ? "uplink/snr_db" : "uplink/heard_snr_db"));
        note(measured, "an SNR of %.0f dB at the UE", link.ofUe("downlink/snr_db"));
        note(measured, "a calibration residual of %.0f dB", link.ofCell("/calibration/residual_db"));
        note(measured, "interference in %.0f%% of the slots", 100 * link.ofCell("/interference/share"));
        if (spills(link))
            note(measured, "its own signal on empty subcarriers at %.0f dB", -link.ofCell("/noise/pilots_db"));
        note(measured, "%.0f locks", link.ofUe("locks"));
        note(measured, "%.0f broadcasts heard", link.ofUe("broadcasts/heard"));
        note(measured, "%.0f missed", link.ofUe("broadcasts/missed"));
        note(measured, "%.0f ranging sequences found", link.ofUe("rangings_heard"));
        boolean atUeAlone =
                Double.isNaN(link.ofUe("uplink/blocks")) && !cell.slot().isSflc();
        return Cause.UNKNOWN.because(
                "unknown. Measured: %s%s",
                measured.isEmpty() ? "nothing" : String.join(", ", measured),
                atUeAlone ? ". The server's log may say more" : "");
    }

    private static void note(List<String> measured, String format, double value) {
        if (!Double.isNaN(value)) measured.add(String.format(Locale.ROOT, format, value));
    }
}
