package starling.common.cell;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import starling.common.platform.InputException;
import starling.common.platform.Resources;

/** Loads a cell from a file or a preset. */
public final class CellFiles {
    public static final List<String> PRESETS = List.of("rapro", "b210", "lab", "sflc", "massive", "cell-free", "nr");

    private static final int MAX_BYTES = 1 << 20;

    private CellFiles() {}

    /** Throws {@link InputException} with every problem that the cell has. */
    public static Cell load(String fileOrPreset, List<String> overrides) {
        return load(fileOrPreset, overrides, warning -> {});
    }

    /** The same, with a warning for the keys that have no effect, and for a slot with too little guard. */
    static Cell load(String fileOrPreset, List<String> overrides, Consumer<String> warnings) {
        Path file = Path.of(fileOrPreset);
        if (!Files.isRegularFile(file) && PRESETS.contains(Spelling.key(fileOrPreset))) {
            return parse(
                    "preset " + fileOrPreset,
                    Resources.text(CellFiles.class, Spelling.key(fileOrPreset) + ".yaml"),
                    Path.of(""),
                    overrides,
                    warnings);
        }
        if (!Files.exists(file)) {
            throw new InputException(
                    "'" + fileOrPreset + "' is neither a file nor a preset (" + String.join(", ", PRESETS) + ")");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return parse(
                    fileOrPreset,
                    decode(in.readNBytes(MAX_BYTES + 1), fileOrPreset),
                    file.resolveSibling(""),
                    overrides,
                    warnings);
        } catch (IOException e) {
            throw InputException.cannot("read the cell file", file, e);
        }
    }

    public static Cell parse(String source, byte[] bytes, Path folder, List<String> overrides) {

        return parse(source, decode(bytes, source), folder, overrides);
    }

    public static Cell parse(String source, String text, Path folder, List<String> overrides) {
        return parse(source, text, folder, overrides, warning -> {});
    }

    private static Cell parse(
            String source, String text, Path folder, List<String> overrides, Consumer<String> warnings) {
        Problems problems = new Problems(source);
        Setting tree = YamlReader.readFile(asYaml(text), problems);
        for (String override : overrides) Overrides.apply(override, tree, problems);
        Section root = new Section("", tree, problems);
        CellReader reader = new CellReader(root, folder);
        Cell cell = reader.read();
        CellRules.check(cell, root);
        if (problems.isEmpty()) reader.checkTraffic(cell);
        root.rejectUnknownKeys();
        problems.throwIfAny();
        IdleKeys.warnings(cell, root).forEach(warnings);
        SlotGuards.missing(cell).ifPresent(missing -> warnings.accept(missing.toString()));
        return cell;
    }

    private static String decode(byte[] saved, String source) {
        if (saved.length > MAX_BYTES) throw new InputException(source + " is over the cell file's limit of 1 MiB");
        Charset charset = charsetOf(saved);
        byte[] bytes = charset.equals(StandardCharsets.UTF_8) ? withoutLegacyComments(saved) : saved;
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        try {
            return charset.newDecoder()
                    .decode(buffer)
                    .toString()
                    .replaceFirst("^\uFEFF+", "")
                    .replace('\u00A0', ' ');
        } catch (CharacterCodingException e) {
            long line = 1
                    + IntStream.range(0, buffer.position())
                            .filter(i -> bytes[i] == '\n')
                            .count();
            throw new InputException(
                    source + ": line " + line + " is not valid " + charset + " text; save the file as UTF-8");
        }
    }

    /** YAML starts with a byte-order mark or an ASCII character, so its first bytes tell the encoding. */
    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 2) return StandardCharsets.UTF_8;
        if (bytes[0] == 0 && bytes[1] == 0) return Charset.forName("UTF-32BE");
        if (bytes.length >= 4 && bytes[2] == 0 && bytes[3] == 0) return Charset.forName("UTF-32LE");
        if (bytes[0] == 0 || bytes[0] == (byte) 0xFE) return StandardCharsets.UTF_16BE;
        if (bytes[1] == 0 || bytes[0] == (byte) 0xFF) return StandardCharsets.UTF_16LE;
        return StandardCharsets.UTF_8;
    }

    /** A comment's code page does not matter. Elsewhere it would be a guess, so those bytes stay to be refused. */
    private static byte[] withoutLegacyComments(byte[] bytes) {
        if (Arrays.equals(new String(bytes, StandardCharsets.UTF_8).getBytes(StandardCharsets.UTF_8), bytes))
            return bytes;
        byte[] plain = bytes.clone();
        boolean comment = false;
        int quote = 0;
        for (int i = 0; i < plain.length; i++) {
            int before = i == 0 ? ' ' : bytes[i - 1];
            int c = bytes[i];
            if (c == '\n' || c == '\r') {
                comment = false;
                quote = 0;
            } else if (comment) {
                if (c < 0) plain[i] = '?';
            } else if (quote != 0) {
                if (c == quote) quote = 0;
            } else if ((c == '"' || c == '\'') && " \t[{,".indexOf(before) >= 0) {
                quote = c;
            } else {
                comment = c == '#' && Character.isWhitespace(before);
            }
        }
        return plain;
    }

    /** Blanks a pasted Markdown fence, and reads tabs as indents unless other lines use spaces, which has two readings. */
    private static String asYaml(String text) {
        String bare = text.replaceAll("(?m)^```(ya?ml)?[ \\t]*$", "");
        if (Pattern.compile("(?m)^ ++[^#\\r\\n]").matcher(bare).find()) return bare;
        return Pattern.compile("(?m)^\\t+")
                .matcher(bare)
                .replaceAll(tabs -> "  ".repeat(tabs.group().length()));
    }
}
