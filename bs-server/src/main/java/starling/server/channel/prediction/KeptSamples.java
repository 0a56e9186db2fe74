package starling.server.channel.prediction;

import java.util.ArrayList;
import java.util.List;

/**
 * One UE's last samples, in buffers that are used again. Leaders read them outside the tracker's lock, so a buffer that
 * one of them holds is left as it is, and the history goes on in a spare one.
 */
final class KeptSamples {
    /** For the samples that begin while a leader reads. Only one that stalls for longer makes the pool grow. */
    private static final int SPARE_SAMPLES = 3;

    private final int ports;
    private final int antennas;
    private final int plane;
    private final KeptSample[] recent;
    private final List<KeptSample> pool = new ArrayList<>();

    KeptSamples(int ports, int antennas, int plane, int depth) {
        this.ports = ports;
        this.antennas = antennas;
        this.plane = plane;
        recent = new KeptSample[depth];
    }

    KeptSample get(long sample) {
        return recent[(int) (sample % recent.length)];
    }

    /** An empty buffer for a new sample. The first call makes the pool, with a copy of the newest for each leader. */
    KeptSample begin(long sample, int leaders) {
        while (pool.size() < recent.length + SPARE_SAMPLES + leaders) grow();
        KeptSample begun = claim(sample);
        begun.slots = 0;
        begun.offsetSlots = 0;
        return begun;
    }

    /** The newest sample, in a buffer that nobody reads. */
    KeptSample forWriting(long sample) {
        KeptSample current = get(sample);
        if (!current.isHeld()) return current;
        KeptSample copy = claim(sample);
        copy.copyFrom(current);
        current.sample = -1;
        return copy;
    }

    private KeptSample claim(long sample) {
        int index = 0;
        while (index < pool.size() && !isFree(pool.get(index), sample)) index++;
        if (index == pool.size()) grow();
        KeptSample claimed = pool.get(index);
        claimed.sample = sample;
        recent[(int) (sample % recent.length)] = claimed;
        return claimed;
    }

    private boolean isFree(KeptSample buffer, long newest) {
        return !buffer.isHeld() && (buffer.sample < 0 || buffer.sample <= newest - recent.length);
    }

    private void grow() {
        pool.add(new KeptSample(ports, antennas, plane));
    }
}
