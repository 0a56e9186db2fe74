package starling.testbed;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Signal;
import starling.server.compute.backend.Stages;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.stage.Precoder;
import starling.server.uplink.TwoWayResult;

/** The kernels one at a time, on one tile or one symbol. docs/performance.md has the command. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class KernelBenchmarks {
    @State(Scope.Thread)
    public static class Array {
        @Param({"16x4", "128x12"})
        public String size;

        Pilots pilots;
        int[] ports;
        Estimator estimator;
        Detector detector;
        Precoder precoder;
        LaneChannel channel;
        LaneTile received;
        LaneSymbols symbols;
        LaneTile plainChannel;
        LaneTile weights;
        boolean[][] serves;

        @Setup
        public void prepare() {
            int antennas = Integer.parseInt(size.substring(0, size.indexOf('x')));
            int ues = Integer.parseInt(size.substring(size.indexOf('x') + 1));
            Cell cell = Fixtures.cell(
                    Fixtures.array(antennas, ues, 1), "downlink.precoder=zf downlink.ues-per-slot=" + ues);
            Stages stages = new Stages(cell);
            pilots = ((TwoWayResult) Fixtures.decode(cell, Fixtures.slot(cell)).uplink()).pilots();
            ports = IntStream.range(0, ues).toArray();
            estimator = stages.estimator(stages.newCurrentSlot());
            detector = stages.detector();
            precoder = stages.precoder();
            channel = new LaneChannel(antennas, ues);
            channel.place(antennas, 1, cell.numerology().prbs());
            estimator.estimate(pilots, ports, channel);
            received = random(LaneTile.byColumn(antennas, 2, PRB));
            symbols = new LaneSymbols(ues, 2);
            plainChannel = random(LaneTile.byEntry(antennas, ues));
            weights = LaneTile.byEntry(antennas, ues);
            serves = new boolean[ues][antennas];
            for (boolean[] ue : serves) Arrays.fill(ue, true);
        }

        private static LaneTile random(LaneTile tile) {
            Random random = new Random(1);
            for (int i = 0; i < tile.data.length; i++) tile.data[i] = (float) random.nextGaussian();
            return tile;
        }
    }

    @State(Scope.Thread)
    public static class Symbol {
        final Fft fft = Fft.ofSize(2048);
        final Signal samples = new Signal(2048);
        final WireGrid plain = WireGrid.scratch(100);
        final WireGrid packed = new WireGrid(1, 1, 100, IqFormat.BFP9);
        final Transposer transposer = new Transposer(100);
        final LaneTile tile = LaneTile.byEntry(1, 1);
    }

    @Benchmark
    public void estimateTile(Array array) {
        array.estimator.estimate(array.pilots, array.ports, array.channel);
    }

    @Benchmark
    public void detectTile(Array array) {
        array.detector.detect(array.channel, array.received, array.symbols);
    }

    @Benchmark
    public void zeroForceTile(Array array) {
        array.precoder.weights(array.plainChannel, array.serves, array.weights);
    }

    @Benchmark
    public void fft(Symbol symbol) {
        symbol.fft.forward(symbol.samples);
    }

    @Benchmark
    public void unpackTileRow(Symbol symbol) {
        symbol.transposer.unpack(
                symbol.plain, 0, 0, 1, PRB, 1, symbol.tile.data, symbol.tile.at(0, 0), LaneTile.TERM, LANES);
    }

    @Benchmark
    public int packTileRow(Symbol symbol) {
        return symbol.transposer.pack(symbol.tile, 0, 0, 1, symbol.plain, 0, 0);
    }

    @Benchmark
    public void compressSymbol(Symbol symbol) {
        symbol.packed.compress(0, 0, symbol.plain.bytes(), symbol.plain.offset(0, 0, 0));
    }

    @Benchmark
    public void expandSymbol(Symbol symbol) {
        symbol.packed.expand(0, 0, 0, 100, symbol.plain);
    }
}
