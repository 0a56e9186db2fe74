package starling.testbed.air;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.AirSettings;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Cache;

/** A channel from a file of frequency responses. If the file has a time axis, the channel moves through it. */
final class MeasuredChannel implements Propagation {
    private static final Logger LOG = LoggerFactory.getLogger(MeasuredChannel.class);

    /** Stations ask for nearly the same time, and each time needs six samples. */
    private static final int KEPT_SAMPLES = 16;

    /** A sweep builds the channel for every trial. */
    private static final Set<String> SAID = ConcurrentHashMap.newKeySet();

    private final Cell cell;
    private final ChannelSeries series;
    private final ImpulseFit fit;
    private final OptionalDouble snrDb;
    private final List<Fir> atStart;
    private final Cache<Integer, List<Fir>> kept = new Cache<>(KEPT_SAMPLES);

    MeasuredChannel(Cell cell) {
        this.cell = cell;
        Path file = cell.air().file().orElseThrow();
        if (cell.air().playsRecording()) {
            RecordedSeries recording = new RecordedSeries(cell, file, MeasuredChannel::warn);
            series = recording;
            boolean asRecorded = cell.air().fileSnr() == AirSettings.FileSnr.RECORDED;
            snrDb = asRecorded ? OptionalDouble.of(recording.snrDb()) : OptionalDouble.empty();
            inform(String.format(
                    Locale.ROOT,
                    "%s was recorded at an SNR of %.1f dB, and plays at %s",
                    file,
                    recording.snrDb(),
                    asRecorded ? "that; 'air.file-snr: cell' plays it at air.snr-db" : "air.snr-db"));
        } else {
            series = new ArraySeries(cell, file, MeasuredChannel::warn, MeasuredChannel::inform);
            snrDb = OptionalDouble.empty();
        }
        fit = new ImpulseFit(series.survey(), series.spacingHz(), cell.numerology(), file, MeasuredChannel::warn);
        atStart = fitted(0);
        if (series.count() > 1) {
            inform(String.format(
                    Locale.ROOT,
                    "%s lasts %.3f s, with a sample every %.1f ms. At its end the channel turns round, and plays back and forth",
                    file,
                    (series.count() - 1) * series.intervalSeconds(),
                    1e3 * series.intervalSeconds()));
        }
    }

    private static void warn(String message) {
        if (SAID.add(message)) LOG.warn("{}", message);
    }

    private static void inform(String message) {
        if (SAID.add(message)) LOG.info("{}", message);
    }

    private List<Fir> fitted(int index) {
        List<Signal> responses = series.responses(index);
        List<Fir> links = new ArrayList<>();
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            Fir delay = FractionalDelay.of(cell.air().ueDelaysSamples().get(ue));
            for (int i = 0; i < cell.ues().get(ue).antennas() * cell.antennas(); i++)
                links.add(delayed(fit.of(responses.get(links.size())), delay));
        }
        return links;
    }

    private synchronized List<Fir> sample(int index) {
        return kept.get(index, this::fitted);
    }

    private static Fir delayed(Fir link, Fir delay) {
        Signal taps = new Signal(link.taps().length() + delay.taps().length() - 1);
        for (int i = 0; i < link.taps().length(); i++) {
            for (int j = 0; j < delay.taps().length(); j++) {
                taps.re[i + j] += link.taps().re[i] * delay.taps().re[j];
                taps.im[i + j] += link.taps().im[i] * delay.taps().re[j];
            }
        }
        return new Fir(link.firstDelay() + delay.firstDelay(), taps);
    }

    @Override
    public Fir at(int port, int antenna, double seconds) {
        int link = port * cell.antennas() + antenna;
        Fir start = atStart.get(link);
        if (series.count() == 1) return start;
        Playback.Blend blend = new Playback(series.count()).at(seconds / series.intervalSeconds());
        Signal taps = new Signal(start.taps().length());
        for (int i = 0; i < blend.weights.length; i++)
            taps.addScaled(sample(blend.first + i).get(link).taps(), (float) blend.weights[i]);
        return new Fir(start.firstDelay(), taps);
    }

    /** The fastest change that the samples can hold. */
    @Override
    public double dopplerHz() {
        return series.count() == 1 ? 0 : 0.5 / series.intervalSeconds();
    }

    @Override
    public OptionalDouble snrDb() {
        return snrDb;
    }
}
