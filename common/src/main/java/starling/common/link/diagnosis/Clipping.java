package starling.common.link.diagnosis;

import java.util.Optional;

/** What has clipped on a link's way. It also decides whether more gain may be advised, which can damage a receiver. */
final class Clipping {
    private static final double FULL_SCALE_SHARE = 1e-3;
    private static final double BLINDING_SHARE = 0.1;

    private final LinkEvidence link;
    private final long atArray;
    private final long atUe;
    private final long sent;
    private final double onFronthaul;

    Clipping(LinkEvidence link) {
        this.link = link;
        atArray = link.riseAtRadios("clipped_samples") + link.riseAtRadios("device/rx_clipped_samples");
        atUe = link.riseAtUe("device/rx_clipped_samples");
        sent = link.isUplink()
                ? link.riseAtUe("device/tx_clipped_samples")
                : link.rise("/downlink/clipped_samples") + link.riseAtRadios("device/tx_clipped_samples");
        onFronthaul = link.ofCell("/full_scale_share");
    }

    /** Less than a sample a slot, as while a gain settles, explains nothing. */
    private boolean matters(long samples) {
        return samples > link.slots();
    }

    Optional<Cause.Verdict> atArray() {
        return Cause.CLIPPING
                .when(
                        matters(atArray),
                        "clipping, of %,d samples at the radios' receivers. Lower rf.rx-gain-db or the UEs' power",
                        atArray)
                .or(() -> Cause.CLIPPING.when(
                        onFronthaul > FULL_SCALE_SHARE,
                        "clipping: %.1f%% of the fronthaul's samples are at full scale. Lower rf.rx-gain-db or the UEs' power",
                        100 * onFronthaul));
    }

    /** A board's survey clips for a moment if its first gain is too high, but it takes lasting clipping to hide a beacon. */
    boolean blindsUe() {
        return atUe
                > BLINDING_SHARE
                        * link.riseAtUe("listened_slots")
                        * link.cell.numerology().slotSamples();
    }

    Optional<Cause.Verdict> atUe() {
        return Cause.CLIPPING.when(
                matters(atUe),
                "clipping, of %,d samples at the UE's receiver. Lower rf.ue-rx-gain-db or rf.tx-gain-db",
                atUe);
    }

    Optional<Cause.Verdict> atSender() {
        return Cause.CLIPPING.when(matters(sent), "clipping, of %,d samples that were too large to send", sent);
    }

    /** For a link whose SNR is known to be too low. */
    String adviceOnLowSnr(String gain, String otherwise) {
        return atArray + atUe + sent > 0 || onFronthaul > 0
                ? "Some samples clip, so leave the gains as they are, and " + otherwise
                : "Raise " + gain + ", or " + otherwise;
    }
}
