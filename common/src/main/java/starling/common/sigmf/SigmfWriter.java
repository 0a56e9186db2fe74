package starling.common.sigmf;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.OptionalDouble;
import starling.common.dsp.Signal;

/** Writes cf32_le samples. Captures go to the file as they come, because a radio makes thousands a second. */
final class SigmfWriter implements Closeable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final FileChannel data;
    private final JsonGenerator meta;
    private final ObjectNode global = JSON.createObjectNode();
    private final ArrayNode annotations = JSON.createArrayNode();
    private final OptionalDouble frequencyHz;
    private ByteBuffer buffer = ByteBuffer.allocate(0);
    private long written;
    private long segmentEnd = Long.MIN_VALUE;
    private long end;

    SigmfWriter(SigmfFiles files, double sampleRateHz, int channels, OptionalDouble frequencyHz, long start)
            throws IOException {
        this.frequencyHz = frequencyHz;
        end = start;
        global.put("core:version", "1.0.0")
                .put("core:datatype", "cf32_le")
                .put("core:sample_rate", Math.round(sampleRateHz))
                .put("core:num_channels", channels)
                .put("core:recorder", "Starling")
                .put(Metadata.START, start);
        global.putArray("core:extensions")
                .addObject()
                .put("name", "starling")
                .put("version", "1.0.0")
                .put("optional", true);
        meta = JSON.createGenerator(Files.newOutputStream(files.meta())).useDefaultPrettyPrinter();
        try {
            data = FileChannel.open(
                    files.data(),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.TRUNCATE_EXISTING,
                    StandardOpenOption.WRITE);
        } catch (IOException e) {
            meta.close();
            throw e;
        }
        meta.writeStartObject();
        meta.writeArrayFieldStart("captures");
    }

    void append(long time, Signal[] samples) throws IOException {
        int count = samples[0].length();
        end = time + count;
        if (count == 0) return;
        if (time != segmentEnd) {
            meta.writeStartObject();
            meta.writeNumberField("core:sample_start", written);
            meta.writeNumberField("core:global_index", time);
            if (frequencyHz.isPresent()) meta.writeNumberField("core:frequency", frequencyHz.getAsDouble());
            meta.writeEndObject();
        }
        int bytes = 2 * Float.BYTES * samples.length * count;
        if (buffer.capacity() < bytes) buffer = ByteBuffer.allocateDirect(bytes).order(ByteOrder.LITTLE_ENDIAN);
        buffer.clear();
        for (int n = 0; n < count; n++) {
            for (Signal signal : samples) buffer.putFloat(signal.re[n]).putFloat(signal.im[n]);
        }
        buffer.flip();
        while (buffer.hasRemaining()) data.write(buffer);
        written += count;
        segmentEnd = end;
    }

    /** Marks the samples that are appended next. */
    void noteGap(long time, int count, long resume) {
        annotate("gap", time, count).put(Metadata.RESUME, resume);
    }

    void noteGain(int antenna, long request, double offsetDb) {
        annotate("gain", end, 0)
                .put(Metadata.ANTENNA, antenna)
                .put(Metadata.REQUEST, request)
                .put(Metadata.GAIN_OFFSET, offsetDb);
    }

    private ObjectNode annotate(String label, long time, int count) {
        return annotations
                .addObject()
                .put("core:sample_start", written)
                .put("core:sample_count", count)
                .put("core:label", label)
                .put(Metadata.TIME, time);
    }

    @Override
    public void close() throws IOException {
        try (data;
                meta) {
            meta.writeEndArray();
            meta.writeObjectField("annotations", annotations);
            meta.writeObjectField("global", global.put(Metadata.END, end));
            meta.writeEndObject();
        }
    }
}
