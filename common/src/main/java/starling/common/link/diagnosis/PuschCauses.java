package starling.common.link.diagnosis;

import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Numerology;

/** The rules for a bad NR link. Its signal is often another tool's, so settings that differ come before the air. */
final class PuschCauses {
    /** The tuner gives less than this for a DM-RS that it has not found. */
    private static final double ABSENT_DB = -50;

    /** Another sequence than the expected one can pass for a DM-RS up to this SNR. */
    private static final double DOUBTFUL_DB = -3;

    private static final String DMRS_SETTINGS =
            "differs from the cell file in its PRBs, dmrs-ports, the slot's number, or nr.dmrs-id, dmrs-scid, dmrs-type or dmrs-symbols";

    private static final double SEPARATION_LOSS_DB = 6;

    private final Cell cell;
    private final LinkEvidence link;
    private final double neededDb;
    private final double sinrDb;

    PuschCauses(LinkEvidence link) {
        cell = link.cell;
        this.link = link;
        neededDb = link.neededDb(true);
        sinrDb = link.ofUe("uplink/sinr_db");
    }

    Optional<Cause.Verdict> likeliest() {
        return absent().or(this::interference).or(this::late).or(this::mismatch).or(this::weak);
    }

    private Optional<Cause.Verdict> absent() {
        return Cause.NOT_HEARD.when(
                link.ofUe("uplink/snr_db") < ABSENT_DB,
                "its DM-RS is not there. The UE is off or very weak, or it %s",
                DMRS_SETTINGS);
    }

    private Optional<Cause.Verdict> late() {
        Numerology numerology = cell.numerology();
        double delay = link.ofUe("uplink/delay_window/start") + link.ofUe("uplink/delay_window/length") / 2;
        double micros = 1e6 / numerology.sampleRateHz();
        return Cause.DELAY.when(
                delay > numerology.lateSamples() || delay < -numerology.earlySamples(),
                "a delay beyond the cyclic prefix: the uplink arrives at %+.1f us (%+.0f samples), and the prefix covers %+.1f to %+.1f us. Correct the sender's timing",
                delay * micros,
                delay,
                -numerology.earlySamples() * micros,
                numerology.lateSamples() * micros);
    }

    private Optional<Cause.Verdict> interference() {
        return Cause.INTERFERENCE.when(
                link.ofCell("/interference/share") > 0.5 && sinrDb < neededDb,
                "interference, %.0f dB over the noise, leaves an SINR of %.0f dB. Find the other transmitter, or lower the mcs",
                link.ofCell("/interference/level_db"),
                sinrDb);
    }

    private Optional<Cause.Verdict> mismatch() {
        if (!(sinrDb > neededDb) || link.ofUe("uplink/bler") < 0.9) return Optional.empty();
        double evmDb = link.ofUe("uplink/evm_db");
        if (evmDb < Math.max(-sinrDb + 2, -link.neededDb(false)))
            return Optional.of(Cause.OTHER_BITS.because(
                    "the symbols are as clean as the SINR of %.0f dB allows, but their CRC fails. The sender differs from the cell file in its rnti, mcs, mcs-table, PRBs, symbols or redundancy-versions, or in nr.scrambling-id or cdm-groups",
                    sinrDb));
        return Optional.of(Cause.OTHER_BITS.because(
                "the DM-RS promises an SINR of %.0f dB, but the EVM is %.0f dB. Check rf.frequency-hz and nr.phase-compensation, the mcs, nr.cdm-groups and dmrs-symbols, and that the sender has no transform precoding and no more frequency offset than the DM-RS can show",
                sinrDb, evmDb));
    }

    private Optional<Cause.Verdict> weak() {
        double aloneDb = link.ofUe("uplink/snr_db") + Decibels.of(cell.antennas());
        double dopplerHz = link.ofUe("doppler_hz");
        boolean lost = aloneDb - sinrDb > SEPARATION_LOSS_DB && aloneDb > neededDb;
        return Cause.STALE_WEIGHTS
                .when(
                        lost && dopplerHz > cell.numerology().spacingHz() / 100.0,
                        "a Doppler of %.0f Hz, which leaves an SINR of %.0f dB. Add DM-RS positions, or lower the mcs",
                        dopplerHz,
                        sinrDb)
                .or(() -> Cause.INSEPARABLE.when(
                        lost && sinrDb < neededDb && cell.ports() > 1,
                        "the array cannot separate it from the other layers: %.0f dB alone, but %.0f dB among them. Send fewer layers, or add antennas",
                        aloneDb,
                        sinrDb))
                .or(() -> Cause.LOW_SNR.when(
                        !lost && sinrDb < neededDb + SEPARATION_LOSS_DB,
                        "low SNR: the SINR after detection is %.0f dB, and its mcs needs about %.0f dB to outlast fades. %s",
                        sinrDb,
                        neededDb,
                        link.ofUe("uplink/snr_db") < DOUBTFUL_DB
                                ? "If the sender is weak, lower the mcs. If it is in fact strong, it " + DMRS_SETTINGS
                                : new Clipping(link).adviceOnLowSnr("the transmit gain", "lower the mcs")));
    }
}
