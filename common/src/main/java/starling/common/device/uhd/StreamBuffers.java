package starling.common.device.uhd;

import java.nio.IntBuffer;
import java.util.Arrays;
import starling.common.phy.dsp.Signal;

/** What a streamer is made with, and its samples: 16-bit pairs as on the wire, one buffer a channel. */
final class StreamBuffers {
    static final int SAMPLES = 16_384;

    private static final int CHANNEL_BYTES = Integer.BYTES * SAMPLES;

    // uhd_stream_args_t, followed by what it points to
    private static final int CPU_FORMAT = 0;
    private static final int WIRE_FORMAT = 8;
    private static final int OPTIONS = 16;
    private static final int CHANNEL_LIST = 24;
    private static final int CHANNEL_COUNT = 32;
    private static final int CPU_FORMAT_AT = 40;
    private static final int WIRE_FORMAT_AT = 48;
    private static final int LIST_AT = 56;

    final Block arguments;
    final Block pointers;
    private final Block samples;
    private final IntBuffer words;
    private final int[] pairs = new int[SAMPLES];

    StreamBuffers(int channels, String options) {
        samples = new Block(channels * CHANNEL_BYTES);
        words = samples.bytes.asIntBuffer();
        pointers = new Block(channels * Long.BYTES);
        int optionsAt = LIST_AT + channels * Long.BYTES;
        arguments = new Block(optionsAt + options.length() + 1);
        arguments
                .bytes
                .putLong(CPU_FORMAT, arguments.putText(CPU_FORMAT_AT, "sc16"))
                .putLong(WIRE_FORMAT, arguments.putText(WIRE_FORMAT_AT, "sc16"))
                .putLong(OPTIONS, arguments.putText(optionsAt, options))
                .putLong(CHANNEL_LIST, arguments.address + LIST_AT)
                .putInt(CHANNEL_COUNT, channels);
        for (int channel = 0; channel < channels; channel++) {
            arguments.bytes.putLong(LIST_AT + channel * Long.BYTES, channel);
            pointers.bytes.putLong(channel * Long.BYTES, samples.address + (long) channel * CHANNEL_BYTES);
        }
    }

    void get(int channel, int from, Signal target, int to, int count) {
        words.get(channel * SAMPLES + from, pairs, 0, count);
        SampleKernels.unpack(pairs, count, target, to);
    }

    /** Beyond the signal's end it puts zeros. */
    void put(int channel, Signal source, int from, int count) {
        int present = Math.max(0, Math.min(count, source.length() - from));
        SampleKernels.pack(source, from, present, pairs);
        Arrays.fill(pairs, present, count, 0);
        words.put(channel * SAMPLES, pairs, 0, count);
    }
}
