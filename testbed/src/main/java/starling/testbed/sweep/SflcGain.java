package starling.testbed.sweep;

import java.util.List;

/** The UE's gain loop on a Rician channel. */
final class SflcGain implements Experiment {
    private static final int CHANNELS = 100;
    private static final int SLOTS = 30;
    private static final int LARGEST_IMBALANCE_DB = 9;

    @Override
    public String name() {
        return "sflc-gain";
    }

    @Override
    public String description() {
        return "SFLC's EVM against the UE's gain imbalance, and how fast the gain loop removes it";
    }

    @Override
    public List<Panel> run(SweepContext context) {
        SflcSetup setup = SflcSetup.draw(context, "rician", context.trials(CHANNELS));
        double snrDb = context.cell("air.snr-db=30").air().snrDb();
        List<SflcLink.Balance> results = context.parallel(
                LARGEST_IMBALANCE_DB + 1,
                imbalanceDb -> setup.link(context).balance(setup.channels(), snrDb, imbalanceDb, SLOTS));
        Panel evm = new Panel("Downlink symbols at an SNR of " + snrDb + " dB", "Imbalance (dB)", "EVM (dB)", false);
        Panel loop = new Panel("The gain loop", "Downlink slots", "Imbalance left (dB rms)", false);
        for (int imbalanceDb = 0; imbalanceDb < results.size(); imbalanceDb++) {
            SflcLink.Balance result = results.get(imbalanceDb);
            evm.add("evm: before", imbalanceDb, result.beforeDb());
            evm.add("evm: after analogue gain", imbalanceDb, result.analogueDb());
            evm.add("evm: after digital gain", imbalanceDb, result.digitalDb());
        }
        for (int imbalanceDb = 3; imbalanceDb < results.size(); imbalanceDb += 3) {
            for (int slot = 0; slot <= SLOTS; slot++)
                loop.add(
                        "loop: from " + imbalanceDb + " dB",
                        slot,
                        results.get(imbalanceDb).residualsDb().get(slot));
        }
        return List.of(evm, loop);
    }
}
