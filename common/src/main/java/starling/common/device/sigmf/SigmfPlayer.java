package starling.common.device.sigmf;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicLong;
import starling.common.device.Device;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;

/** Plays a recording once, as fast as it is asked for. What it does not hold is a gap, and bursts go nowhere. */
public final class SigmfPlayer implements Device {
    private final SigmfFiles files;
    private final Metadata metadata;
    private final FileChannel data;
    private final AtomicLong missingSamples = new AtomicLong();
    private final AtomicLong invalidValues = new AtomicLong();
    private final AtomicLong discardedBursts = new AtomicLong();
    private final long[] gainRequests;
    private ByteBuffer buffer = ByteBuffer.allocate(0);
    private int nextSegment;
    private int nextGap;
    private long now;

    public SigmfPlayer(SigmfFiles files, double sampleRateHz, int antennas) {
        this.files = files;
        metadata = new Metadata(files, sampleRateHz, antennas);
        now = metadata.start;
        gainRequests = new long[antennas];
        try {
            data = FileChannel.open(files.data());
        } catch (IOException e) {
            throw InputException.cannot("read the recording", files.data(), e);
        }
    }

    public OptionalDouble frequencyHz() {
        return metadata.frequencyHz;
    }

    /** The time after the last sample. */
    public long end() {
        return metadata.end;
    }

    @Override
    public boolean isLockStep() {
        return true;
    }

    @Override
    public long now() {
        return now;
    }

    @Override
    public synchronized Reception receive(long time, Signal[] samples) {
        long end = time + samples[0].length();
        if (!data.isOpen() || end > metadata.end) return Reception.ENDED;
        for (Signal signal : samples) signal.clear();
        now = end;
        long missing = samples[0].length();
        for (; nextSegment < metadata.segments.size(); nextSegment++) {
            Metadata.Segment segment = metadata.segments.get(nextSegment);
            long from = Math.max(time, segment.time());
            long count = Math.min(end, segment.end()) - from;
            if (count > 0) {
                read(segment.index() + from - segment.time(), (int) count, samples, (int) (from - time));
                missing -= count;
            }
            if (segment.end() <= end) continue;
            if (missing > 0) now = Math.max(end, segment.time());
            break;
        }
        missingSamples.addAndGet(missing);
        boolean recordedGap = passGaps(time, end);
        return recordedGap || missing > 0 ? Reception.GAP : Reception.WHOLE;
    }

    private boolean passGaps(long time, long end) {
        boolean met = false;
        for (; nextGap < metadata.gaps.size(); nextGap++) {
            Metadata.Gap gap = metadata.gaps.get(nextGap);
            long gapEnd = gap.time() + gap.count();
            boolean same = gap.time() == time && gapEnd == end;
            if (same || (gap.time() < end && gapEnd > time)) met = true;
            if (gapEnd > end || (gap.time() == end && !same)) break;
            if (met) now = Math.max(now, gap.resume());
        }
        return met;
    }

    private void read(long index, int count, Signal[] samples, int offset) {
        int bytes = count * metadata.sampleBytes;
        if (buffer.capacity() < bytes) buffer = ByteBuffer.allocateDirect(bytes).order(metadata.type.order());
        buffer.clear().limit(bytes);
        try {
            while (buffer.hasRemaining()) {
                if (data.read(buffer, metadata.samples.offset() + index * metadata.sampleBytes + buffer.position())
                        < 0) {
                    throw new EOFException("it has become shorter");
                }
            }
        } catch (IOException e) {
            throw InputException.cannot("read the recording", files.data(), e);
        }
        buffer.flip();
        for (int n = offset; n < offset + count; n++) {
            for (Signal signal : samples) {
                signal.re[n] = nextValue();
                signal.im[n] = nextValue();
            }
        }
    }

    private float nextValue() {
        float value = metadata.type.read(buffer);
        if (Float.isFinite(value)) return value;
        invalidValues.incrementAndGet();
        return 0;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        discardedBursts.incrementAndGet();
    }

    /** The gain is in the samples already, so the answer is the one that the recorded device gave. */
    @Override
    public double offsetReceiveGain(int antenna, double decibels) {
        Map.Entry<Long, Double> recorded = metadata.gainOffsetsDb.get(antenna).floorEntry(gainRequests[antenna]++);
        return recorded == null ? 0 : recorded.getValue();
    }

    @Override
    public Map<String, Long> counters() {
        Map<String, Long> counters = new LinkedHashMap<>();
        counters.put("missing_samples", missingSamples.get());
        counters.put("invalid_values", invalidValues.get());
        counters.put("discarded_bursts", discardedBursts.get());
        return counters;
    }

    @Override
    public synchronized void close() {
        try {
            data.close();
        } catch (IOException e) {
            throw new UncheckedIOException("cannot close " + files.data(), e);
        }
    }
}
