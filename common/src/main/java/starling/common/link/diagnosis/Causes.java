package starling.common.link.diagnosis;

import java.util.List;
import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;

/** The rules that lead from a bad link's measurements to its cause. The most specific evidence is tried first. */
final class Causes {
    /** Below this SNR, a measured delay is mostly noise. */
    private static final double DELAY_SNR_DB = 0;
    /** Other UEs are blamed only if they cost this much. */
    private static final double SEPARATION_LOSS_DB = 6;
    /** A transmitter's power is shared among its UEs, and its weights are no better than the uplink's estimate. */
    private static final double DOWNLINK_MARGIN_DB = 6;

    /** From this spread on, a channel turns by a quarter of a cycle between two pilots. */
    private static final double LONG_ECHO_SHARE = 1.0 / (4 * PilotPattern.PILOT_SPACING);

    private static final double INTERFERED_SHARE = 0.02;
    private static final double INTERFERED_DB = 13;

    private final Cell cell;
    private final LinkEvidence link;
    private final double neededDb;

    Causes(Cell cell, LinkEvidence link) {
        this.cell = cell;
        this.link = link;
        neededDb = link.neededDb(cell.coding().ldpc());
    }

    Cause.Verdict likeliest() {
        if (cell.isNr())
            return clipping().or(new PuschCauses(cell, link)::likeliest).orElseGet(this::unknown);
        Optional<Cause.Verdict> found = link.isUplink()
                ? clipping()
                        .or(() -> delay(false))
                        .or(this::interference)
                        .or(() -> staleWeights(0))
                        .or(() -> lowSnr(0))
                        .or(() -> inseparable(0))
                : noCalibration()
                        .or(this::clipping)
                        .or(() -> delay(false))
                        .or(this::interference)
                        .or(() -> staleWeights(DOWNLINK_MARGIN_DB))
                        .or(this::sharedDownlink)
                        .or(() -> lowSnr(DOWNLINK_MARGIN_DB))
                        .or(() -> inseparable(DOWNLINK_MARGIN_DB));
        return otherBits()
                .or(() -> found)
                .or(() -> delay(true))
                .or(this::echoes)
                .orElseGet(this::unknown);
    }

    /** What a server can say of a downlink whose errors only the UE counts. */
    Optional<Cause.Verdict> foreseen() {
        if (Double.isNaN(link.ofUe("channel/snr_alone_db"))) return Optional.empty();
        return noCalibration().or(() -> staleWeights(0));
    }

    private Optional<Cause.Verdict> otherBits() {
        double evmDb = link.ofUe(link.direction + "/evm_db");
        return Cause.OTHER_BITS.when(
                link.ofUe(link.direction + "/ber") > 0.45 && evmDb < -link.neededDb(false),
                "the symbols are clean, at an EVM of %.0f dB, but do not carry the test pattern. The sender has other data, or another cell file",
                evmDb);
    }

    private Optional<Cause.Verdict> clipping() {
        long atArray = link.riseAtRadios("clipped_samples") + link.riseAtRadios("device/rx_clipped_samples");
        long sent = link.isUplink()
                ? link.riseAtUe("device/tx_clipped_samples")
                : link.rise("/downlink/clipped_samples") + link.riseAtRadios("device/tx_clipped_samples");
        long atUe = link.isUplink() ? 0 : link.riseAtUe("device/rx_clipped_samples");
        double share = link.ofCell("/full_scale_share");
        // Less than a sample a slot, as while a gain settles, explains nothing.
        return Cause.CLIPPING
                .when(
                        atArray > link.blocks(),
                        "clipping, of %,d samples at the radios' receivers. Lower rf.rx-gain-db or the UEs' power",
                        atArray)
                .or(() -> Cause.CLIPPING.when(
                        share > 1e-3,
                        "clipping: %.1f%% of the fronthaul's samples are at full scale. Lower rf.rx-gain-db or the UEs' power",
                        100 * share))
                .or(() -> Cause.CLIPPING.when(
                        atUe > link.blocks(),
                        "clipping, of %,d samples at the UE's receiver. Lower rf.ue-rx-gain-db or rf.tx-gain-db",
                        atUe))
                .or(() -> Cause.CLIPPING.when(
                        sent > link.blocks(), "clipping, of %,d samples that were too large to send", sent));
    }

    /** Windows are chosen generously, so their edges are weaker evidence than their centre. */
    private Optional<Cause.Verdict> delay(boolean byEdges) {
        Numerology numerology = cell.numerology();
        double delay = link.ofUe("channel/delay_samples");
        boolean nearAnEnd = delay > numerology.lateSamples() * 0.6 || delay < -numerology.earlySamples() * 0.6;
        double reach = byEdges && nearAnEnd ? link.ofUe("uplink/delay_window/length") / 2 : 0;
        double micros = 1e6 / numerology.sampleRateHz();
        if (!(link.ofUe("uplink/snr_db") > DELAY_SNR_DB)) return Optional.empty();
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

    private Optional<Cause.Verdict> interference() {
        double share = link.ofCell("/interference/share");
        return Cause.INTERFERENCE.when(
                share > INTERFERED_SHARE && link.ofCell("/interference/peak_db") > INTERFERED_DB,
                "interference in %.0f%% of the slots, up to %.0f dB over the noise at %+.1f MHz from the carrier, which the array cannot null in full. Move the carrier, add antennas, or lower the modulation",
                100 * share,
                link.ofCell("/interference/peak_db"),
                link.ofCell("/interference/peak_mhz"));
    }

    private Optional<Cause.Verdict> staleWeights(double marginDb) {
        double changeDb = link.ofUe("channel/" + link.direction + "_change_db");
        return Cause.STALE_WEIGHTS.when(
                changeDb > -neededDb - marginDb,
                "stale weights: the channel changes by %.0f dB between the pilots and the data. %s",
                changeDb,
                link.isUplink() || cell.downlink().leadSlots() == 0
                        ? "Slow the UE, or lower its modulation"
                        : "Lower downlink.lead-slots, or slow the UE");
    }

    private Optional<Cause.Verdict> lowSnr(double marginDb) {
        double snrDb = link.ofUe("channel/snr_alone_db");
        double ownDb = link.isUplink() ? Double.NaN : link.ofUe("downlink/snr_db");
        return Cause.LOW_SNR
                .when(
                        ownDb < neededDb + 3,
                        "low SNR: the UE receives %.0f dB above its noise, and needs about %.0f dB in its fades. Raise rf.tx-gain-db, or lower the modulation",
                        ownDb,
                        neededDb)
                .or(() -> Cause.LOW_SNR.when(
                        snrDb < neededDb + marginDb,
                        "low SNR: the whole array hears the UE at %.0f dB in its fades, and the %s needs about %.0f dB. Raise the transmit gain, or lower the modulation",
                        snrDb,
                        link.direction,
                        neededDb + marginDb));
    }

    private Optional<Cause.Verdict> inseparable(double marginDb) {
        double aloneDb = link.ofUe("channel/snr_alone_db");
        double separatedDb = link.ofUe("channel/sinr_separated_db");
        // The estimate's own error, about as large as the noise, is not in the figure.
        if (!(separatedDb < neededDb + marginDb + 3)) return Optional.empty();
        if (aloneDb - separatedDb < SEPARATION_LOSS_DB) return lowSnr(marginDb + 3 + SEPARATION_LOSS_DB);
        return Optional.of(Cause.INSEPARABLE.because(
                "the array cannot separate it from the other UEs: %.0f dB alone, but %.0f dB among them. Move the UEs apart, or add antennas",
                aloneDb, separatedDb));
    }

    private Optional<Cause.Verdict> echoes() {
        double spread = link.ofUe("uplink/delay_window/length");
        // These hold one estimate across subcarriers, so far shorter echoes spoil them.
        boolean holds = List.of("ls", "ls3").contains(cell.uplink().estimator());
        return Cause.ECHOES.when(
                spread > LONG_ECHO_SHARE * cell.numerology().fftSize() / (holds ? 8 : 1),
                "the SNR is enough, but echoes over %.1f us make the channel change faster across the band than the %s estimator follows. Try another uplink.estimator, or lower the modulation",
                1e6 * spread / cell.numerology().sampleRateHz(),
                cell.uplink().estimator());
    }

    private Optional<Cause.Verdict> sharedDownlink() {
        Cell.Downlink downlink = cell.downlink();
        boolean nulls = downlink.precoding().nullsOtherUes();
        return Cause.INSEPARABLE.when(
                downlink.uesPerSlot() > 1 && !nulls && link.ofUe("channel/snr_alone_db") > neededDb,
                "the SNR is enough, but %s does not separate the %d UEs of a slot. Use stlc-bd or zf, or lower downlink.ues-per-slot",
                downlink.precoding().name(),
                downlink.uesPerSlot());
    }

    private Optional<Cause.Verdict> noCalibration() {
        double calibrated = link.ofCell("/calibration/antennas");
        double residualDb = link.ofCell("/calibration/residual_db");
        boolean realChains = cell.rf().overTheAir();
        return Cause.NO_CALIBRATION
                .when(
                        realChains && !cell.downlink().calibration(),
                        "no calibration, because downlink.calibration is false")
                .or(() -> Cause.NO_CALIBRATION.when(
                        calibrated <= cell.antennas() / 2.0,
                        "no calibration for %.0f of the %d antennas. They must hear an antenna of another radio",
                        cell.antennas() - calibrated,
                        cell.antennas()))
                .or(() -> Cause.NO_CALIBRATION.when(
                        link.isCounted() && residualDb > -neededDb,
                        "a poor calibration, with a residual of %.0f dB. Raise rf.tx-gain-db, or move the radios closer together",
                        residualDb));
    }

    private Cause.Verdict unknown() {
        if (!link.isUplink()
                && Double.isNaN(link.ofUe("uplink/blocks"))
                && !cell.slot().isSflc()) {
            return Cause.UNKNOWN.because(
                    "not one that a UE can measure. The server's log names stale weights and a missing calibration");
        }
        return Cause.UNKNOWN.because(
                "none that was measured. Look for interference, lost slots, a cell file that differs between hosts, or an estimator too simple for the channel");
    }
}
