package starling.common.device.sigmf;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.OptionalDouble;
import java.util.TreeMap;
import starling.common.platform.InputException;

/** A checked {@code .sigmf-meta}: how the samples are stored, and when each was received. */
final class Metadata {
    // Starling's extension, which lets a node meet on playback what it met live.
    static final String START = "starling:start";
    static final String END = "starling:end";
    static final String TIME = "starling:time";
    static final String RESUME = "starling:resume";
    static final String ANTENNA = "starling:antenna";
    static final String REQUEST = "starling:request";
    static final String GAIN_OFFSET = "starling:gain_offset_db";

    private static final int MAX_ARCHIVED_BYTES = 64 << 20;

    private static final ObjectMapper JSON = new ObjectMapper()
            .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    /** Samples from {@code index} in the file, received from {@code time} on. */
    record Segment(long time, long index, long count) {
        long end() {
            return time + count;
        }
    }

    /** A request that met a gap, and the device's time after it. */
    record Gap(long time, long count, long resume) {}

    final SampleType type;
    final Extent samples;
    final int sampleBytes;
    final long start;
    final long end;

    /** That of the first capture. */
    final OptionalDouble frequencyHz;

    final List<Segment> segments = new ArrayList<>();
    final List<Gap> gaps = new ArrayList<>();

    /** For each antenna, the offset that was in force from its nth gain request on. */
    final List<NavigableMap<Long, Double>> gainOffsetsDb = new ArrayList<>();

    private final SigmfFiles files;

    /** Throws {@link InputException} unless the recording has this rate and this many channels. */
    Metadata(SigmfFiles files, double sampleRateHz, int channels) {
        this.files = files;
        JsonNode root = parse();
        JsonNode global = root.path("global");
        if (!global.isObject()) throw problem("it has no \"global\" object, so it is not SigMF metadata");
        String typeName = global.path("core:datatype").asText();
        type = SampleType.named(typeName)
                .orElseThrow(() -> problem("core:datatype is '" + typeName
                        + "', and only complex types such as cf32_le, ci16_le or cu8 can be played"));
        JsonNode rate = global.path("core:sample_rate");
        if (!rate.isNumber()) throw problem("core:sample_rate is missing or not a number");
        if (Math.abs(rate.asDouble() / sampleRateHz - 1) > 1e-6) {
            throw problem("core:sample_rate is " + rate + ", but the cell runs at " + Math.round(sampleRateHz)
                    + "; resample it, or change cell.fft-size");
        }
        long recorded = whole(global, "core:num_channels", 1);
        if (recorded != channels) {
            throw problem("core:num_channels is " + recorded + ", but there are " + channels + " antennas to play");
        }
        if (global.has("core:dataset") || whole(global, "core:trailing_bytes", 0) != 0) throw notPlain();
        sampleBytes = 2 * channels * type.bytes();
        samples = findSamples();
        readCaptures(list(root, "captures"), whole(global, "core:offset", 0), samples.bytes() / sampleBytes);
        if (segments.isEmpty()) throw problem(files.data() + " holds no samples");
        JsonNode frequency = root.at("/captures/0/core:frequency");
        frequencyHz = frequency.isNumber() ? OptionalDouble.of(frequency.asDouble()) : OptionalDouble.empty();
        start = whole(global, START, segments.get(0).time());
        end = whole(global, END, segments.get(segments.size() - 1).end());
        for (int i = 0; i < channels; i++) gainOffsetsDb.add(new TreeMap<>());
        list(root, "annotations").forEach(this::readAnnotation);
    }

    private JsonNode parse() {
        try (InputStream in = Files.newInputStream(files.meta())) {
            if (!SigmfFiles.isArchive(files.meta())) return JSON.readTree(in);
            Extent meta = Extent.of(files.meta(), ".sigmf-meta");
            if (meta.bytes() > MAX_ARCHIVED_BYTES) throw problem("its metadata is over the limit of 64 MiB");
            in.skipNBytes(meta.offset());
            return JSON.readTree(in.readNBytes((int) meta.bytes()));
        } catch (JsonProcessingException e) {
            JsonLocation place = e.getLocation();
            throw problem((place == null ? "it" : "line " + place.getLineNr()) + " is not valid JSON: "
                    + e.getOriginalMessage());
        } catch (IOException e) {
            throw InputException.cannot("read the recording", files.meta(), e);
        }
    }

    private Extent findSamples() {
        try {
            Extent data = Extent.of(files.data(), ".sigmf-data");
            if (data.bytes() % sampleBytes != 0) {
                throw problem(files.data() + " ends inside a sample: it is cut short, or core:datatype is wrong");
            }
            return data;
        } catch (IOException e) {
            throw InputException.cannot("read the recording", files.data(), e);
        }
    }

    private void readCaptures(JsonNode captures, long offset, long samples) {
        if (captures.isEmpty() && samples > 0) segments.add(new Segment(offset, 0, samples));
        long earliest = 0;
        for (int i = 0; i < captures.size(); i++) {
            JsonNode capture = captures.get(i);
            if (whole(capture, "core:header_bytes", 0) != 0) throw notPlain();
            long index = sampleStart(capture) - offset;
            long next = i + 1 < captures.size() ? sampleStart(captures.get(i + 1)) - offset : samples;
            if (index > samples || next > samples) throw problem("its captures run past the end of " + files.data());
            long time = whole(capture, "core:global_index", Math.max(earliest, index + offset));
            if (index < 0 || next < index || time < earliest) {
                throw problem("capture " + i + " is out of order, or overlaps the one before it");
            }
            if (next > index) segments.add(new Segment(time, index, next - index));
            earliest = time + next - index;
        }
    }

    private long sampleStart(JsonNode capture) {
        if (!capture.has("core:sample_start")) throw problem("a capture has no core:sample_start");
        return whole(capture, "core:sample_start", 0);
    }

    private void readAnnotation(JsonNode note) {
        long time = whole(note, TIME, 0);
        if (note.has(RESUME)) gaps.add(new Gap(time, whole(note, "core:sample_count", 0), whole(note, RESUME, 0)));
        if (!note.has(GAIN_OFFSET)) return;
        long antenna = whole(note, ANTENNA, 0);
        if (antenna >= gainOffsetsDb.size() || !note.path(GAIN_OFFSET).isNumber()) {
            throw problem("the annotation " + note + " is not a gain of one of its channels");
        }
        gainOffsetsDb
                .get((int) antenna)
                .put(whole(note, REQUEST, 0), note.path(GAIN_OFFSET).asDouble());
    }

    private JsonNode list(JsonNode root, String key) {
        if (root.has(key) && !root.path(key).isArray()) throw problem("\"" + key + "\" is not a list");
        return root.path(key);
    }

    private long whole(JsonNode object, String key, long fallback) {
        JsonNode value = object.path(key);
        if (value.isMissingNode()) return fallback;
        if (!value.canConvertToExactIntegral()
                || !value.canConvertToLong()
                || value.asLong() < 0
                || value.asLong() > Long.MAX_VALUE / 2) {
            throw problem(key + " is " + value + ", not a whole number from 0 to 2^62");
        }
        return value.asLong();
    }

    private InputException notPlain() {
        return problem("it describes a non-conforming dataset; put the bare samples in " + files.data());
    }

    private InputException problem(String text) {
        return new InputException(files.meta() + ": " + text);
    }
}
