package starling.server.decode;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import starling.common.config.Cell;
import starling.common.npy.NpyWriter;

/** The files that {@code decode} writes, a slot at a time. */
final class DecodeFiles implements Closeable {
    private final NpyWriter channel;
    private final NpyWriter symbols;
    private final List<OutputStream> bits = new ArrayList<>();

    DecodeFiles(Cell cell, Path folder) throws IOException {
        Files.createDirectories(folder);
        int subcarriers = cell.numerology().subcarriers();
        channel = new NpyWriter(folder.resolve("channel.npy"), cell.antennas(), cell.ports(), subcarriers);
        symbols = new NpyWriter(
                folder.resolve("symbols.npy"), cell.ues().size(), cell.slot().dataSymbols(), subcarriers);
        for (Cell.Ue ue : cell.ues()) {
            bits.add(new BufferedOutputStream(Files.newOutputStream(folder.resolve("bits-" + ue.name() + ".bin"))));
        }
    }

    void append(SlotDecoder decoder) throws IOException {
        channel.append(decoder.channel());
        symbols.append(decoder.symbols());
        for (int ue = 0; ue < bits.size(); ue++)
            bits.get(ue).write(decoder.uplink().bits(ue));
    }

    @Override
    public void close() throws IOException {
        try (channel;
                symbols) {
            for (OutputStream stream : bits) stream.close();
        }
    }
}
