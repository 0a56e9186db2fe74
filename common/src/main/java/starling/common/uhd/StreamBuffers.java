package starling.common.uhd;

import java.nio.FloatBuffer;

/** What a streamer is made with, and its samples: interleaved floats, one buffer a channel. */
final class StreamBuffers {
    static final int SAMPLES = 16_384;

    private static final int CHANNEL_BYTES = 2 * Float.BYTES * SAMPLES;

    // uhd_stream_args_t, followed by what it points to
    private static final int CPU_FORMAT = 0;
    private static final int WIRE_FORMAT = 8;
    private static final int OPTIONS = 16;
    private static final int CHANNEL_LIST = 24;
    private static final int CHANNEL_COUNT = 32;
    private static final int LIST_AT = 40;
    private static final int CPU_FORMAT_AT = 56;
    private static final int WIRE_FORMAT_AT = 64;
    private static final int OPTIONS_AT = 72;

    final Block arguments;
    final Block pointers;
    private final Block samples;
    private final FloatBuffer floats;

    StreamBuffers(int channels, String options) {
        samples = new Block(channels * CHANNEL_BYTES);
        floats = samples.bytes.asFloatBuffer();
        pointers = new Block(channels * Long.BYTES);
        arguments = new Block(OPTIONS_AT + options.length() + 1);
        arguments
                .bytes
                .putLong(CPU_FORMAT, arguments.putText(CPU_FORMAT_AT, "fc32"))
                .putLong(WIRE_FORMAT, arguments.putText(WIRE_FORMAT_AT, "sc16"))
                .putLong(OPTIONS, arguments.putText(OPTIONS_AT, options))
                .putLong(CHANNEL_LIST, arguments.address + LIST_AT)
                .putInt(CHANNEL_COUNT, channels);
        for (int channel = 0; channel < channels; channel++) {
            arguments.bytes.putLong(LIST_AT + channel * Long.BYTES, channel);
            pointers.bytes.putLong(channel * Long.BYTES, samples.address + (long) channel * CHANNEL_BYTES);
        }
    }

    void get(int channel, int from, float[] interleaved, int count) {
        floats.get(2 * (channel * SAMPLES + from), interleaved, 0, 2 * count);
    }

    void put(int channel, float[] interleaved, int count) {
        floats.put(2 * channel * SAMPLES, interleaved, 0, 2 * count);
    }
}
