package starling.testbed.air;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelPart;
import starling.common.cell.arrays.ChannelSample;
import starling.common.platform.InputException;
import starling.server.channel.estimation.Cache;

/** The files of a recording, of which only a few are in memory. Their samples come aligned, and in the order of time. */
final class RecordedParts {
    private static final int KEPT_FILES = 4;

    private final List<Path> files;
    private final ChannelLayout layout;
    private final @Nullable UeAlignment alignment;
    private final Cache<Integer, List<ChannelSample>> kept = new Cache<>(KEPT_FILES);

    /** For each file reached so far. Aligning depends on all earlier samples, so its turns are kept for the way back. */
    private final List<Visit> visits = new ArrayList<>();

    private record Visit(double until, List<float[]> turns) {}

    RecordedParts(List<Path> files, ChannelLayout layout, @Nullable UeAlignment alignment) {
        this.files = files;
        this.layout = layout;
        this.alignment = alignment;
    }

    static List<ChannelSample> read(Path file, ChannelLayout layout) {
        ChannelPart part = ChannelPart.read(file);
        if (!part.layout().equals(layout))
            throw new InputException(
                    file
                            + " is from another recording than the folder's first file: their antennas, frequencies or intervals differ");
        return part.samples();
    }

    int count() {
        return files.size();
    }

    /** The first file that reaches this time, or else the last. */
    int numberAt(double seconds) {
        while (visits.size() < files.size() && (visits.isEmpty() || visits.get(visits.size() - 1).until < seconds))
            samples(visits.size());
        int number = visits.size() - 1;
        while (number > 0 && visits.get(number - 1).until >= seconds) number--;
        return number;
    }

    /** For a file that has been reached, or the next. */
    List<ChannelSample> samples(int number) {
        return kept.get(number, this::load);
    }

    private List<ChannelSample> load(int number) {
        boolean known = number < visits.size();
        double after = number == 0 ? Double.NEGATIVE_INFINITY : visits.get(number - 1).until;
        double until = after;
        List<ChannelSample> samples = new ArrayList<>();
        List<float[]> turns = known ? visits.get(number).turns : new ArrayList<>();
        for (ChannelSample sample : read(files.get(number), layout)) {
            // A worker that was overtaken may have left its sample in the next file.
            if (sample.seconds <= until) continue;
            until = sample.seconds;
            if (alignment != null && known) alignment.turn(sample, turns.get(samples.size()));
            else if (alignment != null) turns.add(alignment.align(sample));
            samples.add(sample);
        }
        if (!known) visits.add(new Visit(until, turns));
        return samples;
    }
}
