package starling.server.offline;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.cell.arrays.NpyWriter;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.common.platform.OutputFiles;
import starling.server.compute.backend.AirInterface;
import starling.server.operate.inspect.SlotDecoder;
import starling.server.uplink.SlotResult;

/** The files that {@code decode} writes, a slot at a time. */
final class DecodeFiles implements Closeable {
    private final NpyWriter channel;
    private final NpyWriter symbols;
    private final List<OutputStream> bits = new ArrayList<>();

    DecodeFiles(Cell cell, Path folder, Path capture) throws IOException {
        Path channelFile = output(folder, "channel.npy", capture);
        Path symbolsFile = output(folder, "symbols.npy", capture);
        List<Path> bitsFiles = cell.ues().stream()
                .map(ue -> output(folder, "bits-" + ue.name() + ".bin", capture))
                .toList();
        Files.createDirectories(folder);
        int subcarriers = cell.numerology().subcarriers();
        channel = new NpyWriter(channelFile, cell.antennas(), cell.ports(), subcarriers);
        symbols = new NpyWriter(
                symbolsFile, AirInterface.of(cell).shownStreams(), cell.slot().dataSymbols(), subcarriers);
        for (Path file : bitsFiles) bits.add(new BufferedOutputStream(Files.newOutputStream(file)));
    }

    private static Path output(Path folder, String name, Path capture) {
        Path file;
        try {
            file = folder.resolve(name);
        } catch (InvalidPathException e) {
            throw new InputException("this locale cannot spell the file name " + name + "; set LC_ALL=C.UTF-8");
        }
        if (OutputFiles.areSame(file, capture))
            throw new InputException(file + " is the capture; choose another --out");
        OutputFiles.checkNotARecording("the result", file);
        return file;
    }

    /** {@code gain} takes the channel back to the capture's own units. */
    void append(SlotDecoder decoder, float gain) throws IOException {
        for (Signal row : decoder.channel()) {
            for (int k = 0; gain != 1 && k < row.length(); k++) {
                row.re[k] *= gain;
                row.im[k] *= gain;
            }
        }
        channel.append(decoder.channel());
        symbols.append(decoder.symbols());
        appendBits(decoder.uplink());
    }

    void appendBits(SlotResult uplink) throws IOException {
        for (int ue = 0; ue < bits.size(); ue++) bits.get(ue).write(uplink.bits(ue));
    }

    @Override
    public void close() throws IOException {
        try (channel;
                symbols) {
            for (OutputStream stream : bits) stream.close();
        }
    }
}
