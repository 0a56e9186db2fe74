package starling.server.compute.backend.guard;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import starling.server.stage.PilotHistory;
import starling.server.stage.Predictor;
import starling.server.stage.StageContext;

/**
 * It stands between the predictor and its history, to see what is written. A perfect prediction differs from the newest
 * pilots by about as much as those differ from the pilots of as long ago. One that differs far more is worse than none.
 */
final class GuardedPredictor implements Predictor, PilotHistory {
    private static final String RIVAL = "no prediction";
    private static final double HARMLESS_ERROR = 1e-3;

    private final Predictor stage;
    private final Calls calls;
    private final StageContext context;
    private final Trials.Taker<RatioTrial> trials;
    private final RatioTrial sums;
    private final float[][] newest;
    private final float[][] earlier;
    private @Nullable PilotHistory history;
    private boolean finite;
    private boolean measuring;

    GuardedPredictor(Predictor stage, Calls calls, StageContext context) {
        this.stage = stage;
        this.calls = calls;
        this.context = context;
        sums = new RatioTrial(RIVAL, context.ues());
        trials = calls.plugin.trials.new Taker<>(() -> new RatioTrial(RIVAL, context.ues()));
        newest = new float[2][context.subcarriers()];
        earlier = new float[2][context.subcarriers()];
    }

    @Override
    public boolean predict(PilotHistory newHistory) {
        history = newHistory;
        finite = true;
        RatioTrial trial = trials.offer();
        measuring = trial != null && samples() > 1;
        boolean predicted;
        calls.enter();
        try {
            predicted = stage.predict(this);
        } catch (Throwable e) {
            throw calls.threw(e);
        } finally {
            calls.leave();
        }
        if (trial != null) sums.moveTo(trial);
        if (predicted && !finite)
            throw calls.plugin.failure(Fault.NOT_FINITE, "gave NaN or infinity in its pilots", null);
        if (predicted && measuring) trials.keep(context.slot().number());
        return predicted;
    }

    @Override
    public void write(int row, float[] re, float[] im) {
        history().write(row, re, im);
        finite &= FiniteCheck.isFinite(re, im, count());
        if (measuring) measure(row, re, im);
    }

    private void measure(int row, float[] re, float[] im) {
        int sample = 1;
        while (sample < samples() - 1 && ageSlots(sample) < aheadSlots()) sample++;
        if (!read(0, row, newest[0], newest[1]) || !read(sample, row, earlier[0], earlier[1])) return;
        double reach = Math.max(1, aheadSlots() / ageSlots(sample));
        double step = 0;
        double change = 0;
        double power = 0;
        for (int i = 0; i < count(); i++) {
            step += squared(re[i] - newest[0][i], im[i] - newest[1][i]);
            change += squared(earlier[0][i] - newest[0][i], earlier[1][i] - newest[1][i]);
            power += squared(newest[0][i], newest[1][i]);
        }
        sums.add(ue(), step, Math.max(reach * reach * change, HARMLESS_ERROR * power));
    }

    private static double squared(double re, double im) {
        return re * re + im * im;
    }

    private PilotHistory history() {
        return requireNonNull(history);
    }

    @Override
    public int ue() {
        return history().ue();
    }

    @Override
    public int port() {
        return history().port();
    }

    @Override
    public int rows() {
        return history().rows();
    }

    @Override
    public int count() {
        return history().count();
    }

    @Override
    public int samples() {
        return history().samples();
    }

    @Override
    public double ageSlots(int sample) {
        return history().ageSlots(sample);
    }

    @Override
    public double aheadSlots() {
        return history().aheadSlots();
    }

    @Override
    public boolean read(int sample, int row, float[] re, float[] im) {
        return history().read(sample, row, re, im);
    }
}
