package starling.common.link.diagnosis;

import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;

/**
 * A link's budget. Each measured impairment would by itself hold the SINR to some limit. The lowest limit is the cause,
 * if it is too low for the link and comes near to what the receiver saw.
 */
final class Limits {
    /** The limits are estimates, and several impairments add up. */
    private static final double MARGIN_DB = 4;
    /** A limit that lies this far over the SINR that was seen does not explain it. */
    private static final double UNEXPLAINED_DB = 12;

    /** What the beacon and the control channels need. */
    private static final double CONTROL_DB = 6;

    /** Other UEs are blamed only if they cost this much over the band, or twice as much in the fades. */
    private static final double SEPARATION_LOSS_DB = 6;
    /** The channel estimate's error costs about this much, and a downlink's weights have it too. */
    private static final double ESTIMATE_LOSS_DB = 2;

    /** What the server follows of a UE's offset over the air. */
    private static final double TRACKED_HZ = 270;
    /** A measurement counts from this many times its error. */
    private static final double SIGNIFICANT = 5;
    /** Beyond this share of a symbol, pilots that are 12 subcarriers apart no longer give the band's edges. */
    private static final double LONG_ECHO_SHARE = 1.0 / 32;

    private static final double LEAST_RIPPLE_DB = -12;
    /** From here on, most of the noise is not the receivers' own. */
    private static final double RISE_DB = 3;

    /** {@code sinrDb} is NaN if the impairment was not found. */
    private record Limit(double sinrDb, Cause.Verdict verdict) {}

    private final Cell cell;
    private final LinkEvidence link;
    private final boolean coded;
    private final double neededDb;

    Limits(LinkEvidence link) {
        this.link = link;
        cell = link.cell;
        coded = cell.coding().ldpc();
        neededDb = new Symptoms(link).onlyBreaks() ? CONTROL_DB : link.neededDb(coded);
    }

    Optional<Cause.Verdict> lowest() {
        return lowestOf(Stream.concat(
                Stream.of(noiseAtArray(), noiseAtUe(), noNulls(), motion(), offset(), echoes(), distortion()),
                link.neighbours().map(Limits::offsetOfNeighbour)));
    }

    /** Whether an impairment that holds the SINR to so much accounts for the link. */
    boolean isExplainedBy(double limitDb) {
        return limitDb < neededDb + MARGIN_DB && !(limitDb > seenDb() + UNEXPLAINED_DB);
    }

    /** For a downlink whose errors nobody here counts. */
    Optional<Cause.Verdict> foreseen() {
        return lowestOf(Stream.of(motion()).filter(limit -> limit.sinrDb() < neededDb - MARGIN_DB));
    }

    private Optional<Cause.Verdict> lowestOf(Stream<Limit> limits) {
        return limits.filter(limit -> isExplainedBy(limit.sinrDb()))
                .min(Comparator.comparingDouble(Limit::sinrDb))
                .map(Limit::verdict);
    }

    /** An uncoded receiver measures no SINR, but its BER gives one roughly. A coded one reads no lower than 0 dB. */
    private double seenDb() {
        if (coded) return Math.max(0, link.ofUe(link.direction + "/sinr_db"));
        double ber = (double) link.count("bit_errors") / link.count("bits");
        return neededDb - (ber > 0.1 ? 12 : ber > 0.01 ? 6 : 0);
    }

    /** Whether the noise has a direction, which thermal noise has not. */
    boolean isNoiseDirected() {
        return link.ofCell("/noise/directivity") > 0.02 + SIGNIFICANT * link.ofCell("/noise/directivity_error");
    }

    /** By how much the noise among the pilots exceeds what the radios measured before anything was sent. */
    private double noiseRiseDb() {
        return link.ofCell("/noise/dbfs") - link.meanAtRadiosDb("device/noise_dbfs");
    }

    /** More gain is of no use against noise that the signals make themselves. */
    private boolean isNoiseThermal() {
        return !isNoiseDirected() && !(noiseRiseDb() > RISE_DB);
    }

    private Limit noiseAtArray() {
        double aloneDb = link.isProbed()
                ? link.ofUe(coded ? "channel/effective_alone_db" : "channel/snr_alone_db")
                : link.heardSnrDb() + Decibels.of(cell.antennas());
        // A fair scheduler parts the UEs that the array cannot, and a downlink may serve only some at a time.
        boolean together = link.isProbed()
                && (!cell.isScheduled() || cell.scheduler().equals("round-robin"))
                && (link.isUplink()
                        || cell.downlink().uesPerSlot() >= cell.ues().size());
        double amongDb =
                together ? link.ofUe(coded ? "channel/effective_separated_db" : "channel/sinr_separated_db") : aloneDb;
        double lossDb = link.ofUe("channel/effective_alone_db") - link.ofUe("channel/effective_separated_db");
        if (together
                && aloneDb - amongDb > neededDb + MARGIN_DB - aloneDb
                && (lossDb > SEPARATION_LOSS_DB || aloneDb - amongDb > 2 * SEPARATION_LOSS_DB))
            return new Limit(
                    amongDb - ESTIMATE_LOSS_DB,
                    Cause.INSEPARABLE.because(
                            "the array cannot separate it from the other UEs: %.0f dB alone, but %.0f dB among them. Move the UEs apart, or add antennas",
                            aloneDb, amongDb));
        double sharingDb = link.isUplink() ? 0 : Decibels.of(servedTogether()) / 2;
        // Power control lowers only a UE that is heard well.
        boolean established = isNoiseThermal() && !(link.ofUe("tx_power_db") < 0 && link.heardSnrDb() > 20);
        return new Limit(
                established ? amongDb - ESTIMATE_LOSS_DB - sharingDb : Double.NaN,
                Cause.LOW_SNR.because(
                        "low SNR: the whole array hears the UE at %.0f dB%s, and the %s's modulation needs about %.0f dB. %s",
                        amongDb,
                        coded ? "" : " in its fades",
                        link.direction,
                        neededDb + ESTIMATE_LOSS_DB + sharingDb + MARGIN_DB,
                        adviceOnLowSnr("the UE's transmit gain")));
    }

    private Limit noiseAtUe() {
        double snrDb = link.isUplink() ? Double.NaN : link.ofUe("downlink/snr_db");
        return new Limit(
                snrDb,
                Cause.LOW_SNR.because(
                        "low SNR: the UE receives %.0f dB above its noise, and its modulation needs about %.0f dB. %s",
                        snrDb, neededDb + MARGIN_DB, adviceOnLowSnr("rf.tx-gain-db")));
    }

    private String adviceOnLowSnr(String gain) {
        return new Clipping(link).adviceOnLowSnr(gain, link.adapts() ? "add antennas" : "lower the modulation");
    }

    private int servedTogether() {
        return Math.min(cell.downlink().uesPerSlot(), cell.ues().size());
    }

    private Limit noNulls() {
        boolean leaks = !link.isUplink()
                && servedTogether() > 1
                && !cell.downlink().precoding().nullsOtherUes()
                && !cell.scheduler().equals("fair")
                && !cell.isCellFree()
                && link.isProbed();
        double sirDb = Decibels.of(cell.antennas() / (servedTogether() - 1.0));
        return new Limit(
                leaks ? sirDb : Double.NaN,
                Cause.INSEPARABLE.because(
                        "%s does not separate the %d UEs of a slot, which leaves each about %.0f dB. Use stlc-bd or zf, or lower downlink.ues-per-slot",
                        cell.downlink().precoding().name(), servedTogether(), sirDb));
    }

    private Limit motion() {
        double changeDb = link.ofUe("channel/" + link.direction + "_change_db");
        if (Double.isNaN(changeDb) && !link.isUplink()) changeDb = changeByDopplerDb();
        double predictedDb = link.isUplink() ? 0 : link.ofUe("prediction_gain_db");
        // The other UEs' errors add to its own.
        return new Limit(
                -changeDb - MARGIN_DB + (predictedDb > 0 ? predictedDb : 0),
                Cause.STALE_WEIGHTS.because(
                        "stale weights: the channel changes by %.0f dB between the pilots and the data. %s",
                        changeDb,
                        link.isUplink() || cell.downlink().leadSlots() == 0
                                ? "Slow the UE, or lower its modulation"
                                : "Lower downlink.lead-slots, or slow the UE"));
    }

    /** For a UE that the examined slots lack. The tracker takes a weak UE's noise for motion. */
    private double changeByDopplerDb() {
        double seconds = 1e-9 * cell.downlink().leadSlots() * cell.frames().slotNanos();
        double radians = 2 * Math.PI * link.ofUe("doppler_hz") * seconds;
        return link.heardSnrDb() > 20 ? Decibels.of(Math.min(1, radians * radians / 2)) : Double.NaN;
    }

    private static double offsetHz(LinkEvidence link) {
        double hertz = link.ofUe("channel/offset_hz");
        boolean found = link.isProbed() && Math.abs(hertz) > 3 + SIGNIFICANT * link.ofUe("channel/offset_error_hz");
        return found ? hertz : Double.NaN;
    }

    /** The share of a UE's power that an offset moves to other subcarriers. */
    private static double spill(LinkEvidence link) {
        return Math.pow(Math.PI * offsetHz(link) / link.cell.numerology().spacingHz(), 2) / 3;
    }

    private Limit offset() {
        double hertz = offsetHz(link);
        double left = Math.max(0, Math.abs(hertz) - (cell.rf().overTheAir() ? TRACKED_HZ : 0));
        double seconds = (cell.slot().uplinkEnd() - 1)
                * 1e-9
                * cell.frames().slotNanos()
                / cell.frames().symbolsPerSlot();
        double error = spill(link);
        if (link.isUplink()) error += Math.pow(2 * Math.PI * left * seconds, 2);
        // Without a reference, the UE cannot undo the phase that its pilots have given the weights.
        else if (!cell.slot().hasReference()) error += 0.25;
        return new Limit(
                -Decibels.of(error),
                Cause.CARRIER_OFFSET.because(
                        "a carrier offset: the UE's pilots arrive %+.0f Hz off. %s",
                        hertz,
                        cell.rf().overTheAir()
                                ? "Its transmitter does not follow its receiver's lock; check its oscillator"
                                : "Give it the radios' reference, or set cell.sync to air"));
    }

    private static Limit offsetOfNeighbour(LinkEvidence other) {
        // The array nulls a part of the spill along with the UE.
        return new Limit(
                MARGIN_DB - Decibels.of(spill(other)),
                Cause.CARRIER_OFFSET.because(
                        "the carrier offset of %s, whose pilots arrive %+.0f Hz off and spill onto this UE's",
                        other.ue.name(), offsetHz(other)));
    }

    private Limit echoes() {
        double rippleDb = link.ofUe("channel/ripple_db");
        double window =
                link.ofUe("uplink/delay_window/length") / cell.numerology().fftSize();
        String estimator = cell.uplink().estimator();
        // Distortion widens the window too.
        boolean isLong = window > LONG_ECHO_SHARE && rippleDb > LEAST_RIPPLE_DB && !(noiseRiseDb() > RISE_DB);
        double filteredDb = isLong ? 30 - 6 * window / LONG_ECHO_SHARE : Double.NaN;
        // These hold one estimate across subcarriers, so far shorter echoes spoil them.
        double limitDb = switch (estimator) {
            case "ls" -> 5 - rippleDb;
            case "ls3", "3w" -> 12 - rippleDb;
            default -> filteredDb;
        };
        return new Limit(
                link.isProbed() ? limitDb : Double.NaN,
                Cause.ECHOES.because(
                        "echoes over %.1f us, which change the channel by %.0f dB from one pilot to the next: more than the %s estimator follows. Try another uplink.estimator, or lower the modulation",
                        1e6 * window / cell.numerology().spacingHz(), rippleDb, estimator));
    }

    /** A data symbol fills twelve times the subcarriers of a UE's pilots, and spills that much more. */
    private Limit distortion() {
        double riseDb = noiseRiseDb();
        double underPilotsDb = link.ofCell("/noise/pilots_db");
        // A far UE and another transmitter give noise that has one clear direction.
        boolean found = (riseDb > RISE_DB || (isNoiseDirected() && !(riseDb < 1)))
                && link.ofCell("/noise/directivity") < 0.25
                && underPilotsDb > 15
                && cell.rf().overTheAir();
        return new Limit(
                found ? underPilotsDb - 8 : Double.NaN,
                Cause.DISTORTION.because(
                        "distortion, such as phase noise or IQ imbalance: the UEs' pilots spill onto empty subcarriers at %.0f dB, and the data ten times as much. More gain does not help; lower the modulation",
                        -underPilotsDb));
    }
}
