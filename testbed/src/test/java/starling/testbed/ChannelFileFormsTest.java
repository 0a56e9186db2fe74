package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.arrays.NpyWriter;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.testbed.air.Propagation;

/** The shapes and the frequency axes that other tools give their channels. Each must play as the plain file does. */
class ChannelFileFormsTest {
    private static final int ANTENNAS = 4;
    private static final int POINTS = 64;
    private static final double SPACING_HZ = 312_500;

    private final Logger logger = (Logger) LoggerFactory.getLogger("starling.testbed.air");
    private final ListAppender<ILoggingEvent> log = new ListAppender<>();
    private final Random random = new Random(3);
    private final double[] draws = random.doubles(1024).toArray();

    @TempDir
    Path folder;

    /** A link's value at a bin, counted from the carrier. */
    private interface Bins {
        Complex at(int link, int bin);
    }

    @BeforeEach
    void listen() {
        log.start();
        logger.addAppender(log);
    }

    @AfterEach
    void stopListening() {
        logger.detachAppender(log);
    }

    private List<String> said(Path file) {
        return log.list.stream()
                .map(ILoggingEvent::getFormattedMessage)
                .filter(message -> message.contains(file.toString()))
                .toList();
    }

    /** Five paths within 250 ns, at a ray tracer's level. */
    private Complex paths(int link, int bin) {
        Complex sum = new Complex(0, 0);
        for (int path = 0, at = 10 * link; path < 5; path++, at += 2)
            sum = sum.plus(Complex.polar(
                    1e-6 / (1 + path), 2 * Math.PI * (draws[at] - bin * SPACING_HZ * 250e-9 * draws[at + 1])));
        return sum;
    }

    private Path write(int[] shape, Function<int[], Complex> value) throws IOException {
        Path file = Files.createTempFile(folder, "h", ".npy");
        Signal entry = new Signal(Arrays.stream(shape).skip(1).reduce(1, (a, b) -> a * b));
        try (NpyWriter writer = new NpyWriter(file, Arrays.copyOfRange(shape, 1, shape.length))) {
            for (int first = 0; first < shape[0]; first++) {
                for (int i = 0; i < entry.length(); i++) {
                    int[] index = new int[shape.length];
                    index[0] = first;
                    for (int axis = shape.length - 1, rest = i; axis > 0; rest /= shape[axis--])
                        index[axis] = rest % shape[axis];
                    entry.set(i, value.apply(index));
                }
                writer.append(new Signal[] {entry});
            }
        }
        return file;
    }

    private Path write(int ports, int points, boolean dcFirst, Bins bins) throws IOException {
        return write(
                new int[] {ports, ANTENNAS, points},
                index -> bins.at(
                        index[0] * ANTENNAS + index[1],
                        (dcFirst ? (index[2] + points / 2) % points : index[2]) - points / 2));
    }

    /** Axes are a letter and a length: t time, u UE, p its antenna, a array antenna, f frequency, x anything else. */
    private Path write(String axes) throws IOException {
        String[] each = axes.split(" ");
        int[] shape = Arrays.stream(each)
                .mapToInt(axis -> Integer.parseInt(axis.substring(1)))
                .toArray();
        return write(shape, index -> {
            int[] joined = new int[4];
            for (int axis = 0; axis < shape.length; axis++) {
                int kind = "tuaf".indexOf(each[axis].replace('p', 'u').charAt(0));
                if (kind >= 0) joined[kind] = joined[kind] * shape[axis] + index[axis];
                else if (index[axis] > 0) return new Complex(1, 0);
            }
            return paths(joined[1] * ANTENNAS + joined[2], joined[3] - POINTS / 2)
                    .times(Complex.polar(1, 0.3 * joined[0]));
        });
    }

    private static Cell cell(Path file, int ues, int ueAntennas, String more) {
        return Fixtures.cell(
                Fixtures.band(512, 300),
                Fixtures.array(ANTENNAS, ues, ueAntennas),
                "cell.slot=PUU---- air.file=" + file,
                more);
    }

    private static Signal[] played(Cell cell) {
        Propagation channel = Propagation.of(cell);
        return IntStream.range(0, cell.ports() * ANTENNAS)
                .mapToObj(link ->
                        channel.at(link / ANTENNAS, link % ANTENNAS, 0.007).response(cell.numerology()))
                .toArray(Signal[]::new);
    }

    private double differenceDb(Path file, int points, String band) throws IOException {
        return Fixtures.differenceDb(
                played(cell(file, 2, 1, band)), played(cell(write(2, points, false, this::paths), 2, 1, band)));
    }

    @ParameterizedTest
    @CsvSource({
        "u3 p1 a4 f64, 3, 1, DeepMIMO",
        "u3 p2 a4 f64, 3, 2, DeepMIMO",
        "x1 x1 a4 u3 p1 t1 f64, 3, 1, 'base station, array antenna, UE, UE antenna'",
        "x1 u3 p2 x1 a4 t1 f64, 3, 2, 'UE, UE antenna, base station, array antenna'",
        "x1 x1 a4 u4 p1 t1 f64, 4, 1, 'base station, array antenna, UE, UE antenna'",
        "x5 a2 a2 u3 p1 t1 f64, 3, 1, the first of its batch of 5",
        "x1 a4 u2 p1 t6 f64, 2, 1, Sionna",
        "u3 a4 x1 f64, 3, 1, '[3, 4, 64] without its axes of length one'",
        "u3 a4 f64 x1, 3, 1, '[3, 4, 64] without its axes of length one'",
        "a4 x1 f64, 1, 1, '[4, 64] without its axes of length one'",
        "x1 t6 u3 a4 f64, 3, 1, '[6, 3, 4, 64] without its axes of length one'",
        "x1 a4 x1 u3 f64, 3, 1, '[array antenna, UE antenna, frequency]'"
    })
    void aShapeWithOneReadingPlaysAndIsSaid(String axes, int ues, int ueAntennas, String reading) throws IOException {
        Path file = write(axes);
        Path plain = write((axes.contains("t6") ? "t6 u" : "u") + ues * ueAntennas + " a4 f64");
        assertThat(Fixtures.differenceDb(
                        played(cell(file, ues, ueAntennas, "")), played(cell(plain, ues, ueAntennas, ""))))
                .isLessThan(-100);
        assertThat(said(file)).anyMatch(message -> message.contains(reading));
    }

    @Test
    void fourAxesForOneUeStillBeginWithTime() throws IOException {
        assertThat(Propagation.of(cell(write("t3 u1 a4 f64"), 1, 1, "")).dopplerHz())
                .isPositive();
    }

    @ParameterizedTest
    @CsvSource({
        "u9 p1 a4 f64, 3, 1, '', 'could be UEs or times: for UEs, save the first 3 as [3, 4, 64]'",
        "x1 t9 u1 a4 f64, 1, 1, '', 'for times, set air.file-interval-ms'",
        "u3 p1 a4 f64, 3, 1, air.file-interval-ms=2, 'for UEs, remove air.file-interval-ms'",
        "u9 p2 a4 f64, 3, 2, '', 'with the first two axes joined'",
        "x1 a2 a2 u2 p2 t1 f64, 2, 2, '', 'with the UEs as its receivers and as its transmitters'",
        "u3 p1 a4 f8, 3, 1, '', 'covers only 180 of the cell''s 300 subcarriers'",
        "x1 x1 a4 u3 p1 t1 f8, 3, 1, '', 'covers only 180 of the cell''s 300 subcarriers'",
        "x1 x1 a4 u2 p1 t1 f64, 3, 1, '', 'needs [times, 3 UE antennas, 4 array antennas, frequencies]'"
    })
    void anyOtherIsRefusedWithAdvice(String axes, int ues, int ueAntennas, String more, String advice)
            throws IOException {
        Cell cell = cell(write(axes), ues, ueAntennas, more);
        assertThatThrownBy(() -> Propagation.of(cell))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(advice);
    }

    /** {@code junk} is the level of what the unused bins hold, against the channel's. */
    @ParameterizedTest
    @CsvSource({
        "64, 26, 0, 0, false, 0",
        "64, 26, 0, 0, true, 0",
        "64, 28, 0, 0.01, true, 0",
        "64, 28, 0, 100, true, 0",
        "64, 28, 0, 100, false, 0",
        "65, 28, 0, 0, true, 0",
        "64, 99, 0, 0, true, 0",
        "128, 58, 1, 0.01, false, -1 to 1",
        "117, 99, 1, 0, false, -1 to 1",
        "256, 122, 1, 0.01, true, -1 to 1"
    })
    void unusedBinsAreBridgedInEitherOrder(int points, int edge, int dc, double junk, boolean dcFirst, String gap)
            throws IOException {
        Path file = write(
                2,
                points,
                dcFirst,
                (link, bin) -> Math.abs(bin) > edge || Math.abs(bin) <= dc
                        ? Complex.polar(1e-6 * junk, random.nextDouble(7))
                        : paths(link, bin));
        assertThat(differenceDb(file, points, "")).isLessThan(-45);
        assertThat(said(file))
                .anyMatch(message -> message.contains("bins at " + gap + " from the carrier, which are bridged"));
        assertThat(said(file).stream().anyMatch(message -> message.contains("with DC first")))
                .isEqualTo(dcFirst);
    }

    @Test
    void aFullFileWithDcFirstIsKnownByItsJump() throws IOException {
        assertThat(differenceDb(write(2, POINTS, true, this::paths), POINTS, ""))
                .isLessThan(-100);
    }

    @Test
    void pilotsAndGuardsInsideTheCellsBandAreBridged() throws IOException {
        Path file = write(
                2,
                POINTS,
                false,
                (link, bin) -> paths(link, bin)
                        .times(
                                Math.abs(bin) > 26 || bin == 0
                                        ? 0
                                        : Math.abs(bin) == 7 || Math.abs(bin) == 21 ? -2 : 1));
        assertThat(differenceDb(file, POINTS, Fixtures.band(2048, 1140))).isLessThan(-30);
        assertThat(said(file)).singleElement().asString().contains("-27, -21, -7, 0, 7, 21, 27 to");
    }

    @Test
    void aWideGapIsCalledAGuess() throws IOException {
        Path file = write(2, POINTS, false, (link, bin) -> paths(link, bin).times(bin >= 2 && bin < 10 ? 0 : 1));
        played(cell(file, 2, 1, ""));
        assertThat(said(file)).singleElement().asString().contains("across 2.5 MHz that is only a guess");
    }

    /** Two equal paths cancel on every antenna at a bin, at the carrier or elsewhere. */
    @ParameterizedTest
    @ValueSource(doubles = {0.001, 0.5, 3.02})
    void aDeepFadeIsLeftAlone(double fadeBin) throws IOException {
        Path file = write(
                1, POINTS, false, (link, bin) -> new Complex(1, 0).minus(Complex.polar(1, -0.2 * (bin - fadeBin))));
        played(cell(file, 1, 1, ""));
        assertThat(said(file)).isEmpty();
    }

    @Test
    void plainFilesOfOneLinkAreLeftAlone() throws IOException {
        for (int seed = 0; seed < 100; seed++) {
            int link = seed;
            double noise = seed % 2 * 1e-7;
            Path file = write(
                    new int[] {1, 1, POINTS},
                    index -> paths(link, (1 + link % 3) * (index[2] - POINTS / 2))
                            .plus(new Complex(noise * random.nextGaussian(), noise * random.nextGaussian())));
            Propagation.of(cell(file, 1, 1, "radios=[{antennas: 1}]"));
            assertThat(said(file)).noneMatch(message -> message.contains("bridged") || message.contains("DC first"));
        }
    }

    @Test
    void anEmptyChannelIsNamedAndTheOthersPlay() throws IOException {
        Path file = write(
                3,
                POINTS,
                false,
                (link, bin) -> paths(link, bin).times(link / ANTENNAS == 1 || link % ANTENNAS == 2 ? 0 : 1));
        JsonNode report = Fixtures.run(cell(file, 3, 1, "air.snr-db=35"), 1);
        assertThat(said(file))
                .hasSize(2)
                .anyMatch(message -> message.startsWith("u1 has an empty channel"))
                .anyMatch(message -> message.contains("all zeros for array antennas [2]"));
        assertThat(Fixtures.each(report, "uplink", "ber").get(2)).isZero();
    }

    @Test
    void aWiFiChannelCarries64Qam() throws IOException {
        Path file =
                write(2, POINTS, true, (link, bin) -> paths(link, bin).times(Math.abs(bin) > 26 || bin == 0 ? 0 : 1));
        JsonNode report = Fixtures.run(cell(file, 2, 1, "air.snr-db=35 ues.*.uplink=qam64"), 1);
        assertThat(Fixtures.each(report, "uplink", "ber")).containsOnly(0.0);
    }

    @Test
    void aCaptureOfTheNexmonToolPlays() {
        Path file = Fixtures.outsideData("measured/nexmon-4358.mat");
        JsonNode report =
                Fixtures.run(cell(file, 1, 1, Fixtures.band(1024, 600) + " air.snr-db=35 ues.*.uplink=qam64"), 1);
        assertThat(Fixtures.each(report, "uplink", "ber")).containsOnly(0.0);
        assertThat(Fixtures.each(report, "uplink", "evm_db")).allMatch(evm -> evm < -35);
        assertThat(said(file))
                .anyMatch(message -> message.contains("with DC first"))
                .anyMatch(message -> message.contains("bins at -11, -1 to 1, 11 from the carrier"));
    }
}
