package starling.testbed.sweep;

import java.util.List;

/** What phase recovery leaves of the chains' phases and timing. */
final class SflcReciprocity implements Experiment {
    private static final int CHANNELS = 400;

    @Override
    public String name() {
        return "sflc-reciprocity";
    }

    @Override
    public String description() {
        return "SFLC's channel error and EVM against SNR, with and without phase recovery";
    }

    @Override
    public List<Panel> run(SweepContext context) {
        SflcSetup rician = SflcSetup.draw(context, "rician", context.trials(CHANNELS));
        SflcSetup rayleigh = SflcSetup.draw(context, "tdl-c", context.trials(CHANNELS));
        Panel nmse = new Panel("Uplink estimate against the downlink", "SNR (dB)", "NMSE (dB)", false);
        Panel evm = new Panel("Downlink symbols", "SNR (dB)", "EVM (dB)", false);
        addCurve(context, "Rician without recovery", rician, false, nmse, evm);
        addCurve(context, "Rician", rician, true, nmse, evm);
        addCurve(context, "Rayleigh", rayleigh, true, nmse, evm);
        return List.of(nmse, evm);
    }

    private static void addCurve(
            SweepContext context, String name, SflcSetup setup, boolean recovery, Panel nmse, Panel evm) {
        double[] snrsDb = Setup.steps(0, 5, 7);
        List<SflcLink.Reciprocity> results = context.parallel(
                snrsDb.length, i -> setup.link(context).reciprocity(setup.channels(), snrsDb[i], recovery));
        for (int i = 0; i < snrsDb.length; i++) {
            nmse.add("nmse: " + name, snrsDb[i], results.get(i).nmseDb());
            evm.add("evm: " + name, snrsDb[i], results.get(i).evmDb());
        }
    }
}
