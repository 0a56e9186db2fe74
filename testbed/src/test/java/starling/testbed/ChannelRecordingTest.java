package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelPart;
import starling.common.cell.arrays.ChannelSample;
import starling.common.cell.arrays.ComplexArray;
import starling.common.fronthaul.capture.ChannelRecordPlan;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.ingest.Slot;
import starling.server.operate.recording.ChannelRecorder;
import starling.testbed.air.Propagation;

class ChannelRecordingTest {
    private static final String SMALL = Fixtures.array(8, 2, 2) + " " + Fixtures.band(256, 144)
            + " downlink.precoder=stlc-bd ues.*.uplink=qam16 ues.*.downlink=qpsk air.channel=tdl-c";

    @TempDir
    Path folder;

    private RecordOptions options(String... more) {
        return CommandLine.populateCommand(
                new RecordOptions(),
                Stream.concat(Stream.of("--record-channels=" + folder), Stream.of(more))
                        .toArray(String[]::new));
    }

    private String played() {
        return "air.channel=file air.file=" + folder;
    }

    /** The replay is not told the SNR. */
    @ParameterizedTest
    @ValueSource(strings = {"air.doppler-hz=0", "air.doppler-hz=15", "air.impairments=b210"})
    void aReplayGivesEachUeItsEvm(String motion) {
        String settings = SMALL + " radios=[{}, {}, {}, {}] downlink.lead-slots=4 " + motion;
        int frames = motion.contains("b210") ? 20 : 10;
        JsonNode original = Fixtures.run(Fixtures.cell(settings, "air.snr-db=31"), frames, options());
        assertThat(original.at("/channel_recording/recorded").asInt()).isEqualTo(2 * frames);
        assertThat(original.at("/channel_recording/not_recorded").asInt(-1)).isZero();
        JsonNode replay = Fixtures.run(Fixtures.cell(settings, played()), frames);
        for (String direction : List.of("uplink", "downlink")) {
            for (int ue = 0; ue < 2; ue++) {
                assertThat(Fixtures.each(replay, direction, "evm_db").get(ue))
                        .as(direction)
                        .isCloseTo(Fixtures.each(original, direction, "evm_db").get(ue), within(1.0));
            }
        }
    }

    @Test
    void theFileHoldsTheChannelWithItsTimesAndNoise() throws IOException {
        Cell cell = Fixtures.cell(SMALL, "air.snr-db=40 air.doppler-hz=15");
        Fixtures.run(cell, 2, options("--channel-interval-ms=3", "--channel-spacing-hz=75000"));
        Path file = folder.resolve("channels-00000000.mat");
        ChannelPart part = ChannelPart.read(file);
        // The turn of slot 20 passes to slot 22, the next with pilots.
        assertThat(part.samples()).extracting(sample -> sample.wireSlot).containsExactly(2, 8, 14, 22, 26, 32, 38);
        ChannelSample sample = part.samples().get(3);
        assertThat(sample.seconds).isCloseTo(0.010, within(1e-9));
        ComplexArray plain = ComplexArray.read(file, Optional.of("H"), "");
        assertThat(plain.shape()).containsExactly(7, 4, 8, 29);
        Signal truth = Propagation.of(cell).at(3, 5, 0.011).response(cell.numerology());
        Signal[] expected = Signal.array(1, 29);
        Signal[] recorded = Signal.array(1, 29);
        for (int i = 0; i < 29; i++) expected[0].set(i, truth.at(72 + 5 * (i - 14)));
        plain.values().copyTo(((3 * 4 + 3) * 8 + 5) * 29, recorded[0], 0, 29);
        double gain = recorded[0].energy() / expected[0].energy();
        recorded[0].scale((float) (1 / Math.sqrt(gain)));
        assertThat(Fixtures.differenceDb(recorded, expected)).isLessThan(-30);
        assertThat(Decibels.of(gain / sample.noise[5])).isCloseTo(40, within(1.5));
    }

    @Test
    void aRecordingIsReplacedOnlyWithForce() throws IOException {
        Cell cell = Fixtures.cell(SMALL);
        Path old = Files.writeString(folder.resolve("channels-00000007.mat"), "old");
        Path notes = Files.writeString(folder.resolve("notes.txt"), "kept");
        assertThatThrownBy(() -> Fixtures.run(cell, 1, options()))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("--force");
        assertThat(old).hasContent("old");
        assertThatThrownBy(() -> Propagation.of(Fixtures.cell(SMALL, played())))
                .hasMessageContaining("channels-00000007.mat is damaged");
        assertThatThrownBy(() -> options("--force", "--channel-interval-ms=0.7").channels(cell))
                .hasMessageContaining("multiple of 0.5");
        assertThatThrownBy(() -> options("--force", "--channel-spacing-hz=1e5").channels(cell))
                .hasMessageContaining("multiple of 15000");
        Fixtures.run(cell, 1, options("--force"));
        assertThat(ChannelFolder.parts(folder)).containsExactly(folder.resolve("channels-00000000.mat"));
        assertThat(notes).exists();
        assertThatThrownBy(() -> Propagation.of(Fixtures.cell(SMALL, played(), Fixtures.array(9, 2, 2))))
                .hasMessageContaining("the cell needs 4 and 9");
    }

    @Test
    void aFullDiskStopsTheRecordingButNotTheCell() throws IOException {
        Fixtures.require(Files.exists(Path.of("/dev/full")), "/dev/full");
        Files.createSymbolicLink(folder.resolve("channels-00000001.mat.unfinished"), Path.of("/dev/full"));
        Cell cell = Fixtures.cell(Fixtures.array(2, 1, 1), Fixtures.band(256, 144));
        Slot slot = Fixtures.slot(cell);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        // At this interval each file takes two samples.
        ChannelRecorder recorder = new ChannelRecorder(cell, new ChannelRecordPlan(folder, 10_000, 6));
        for (int number = 2; number < 70_000; number += 1000) {
            slot.renumber(number);
            recorder.offer(slot, tuning, 0, null);
        }
        recorder.close();
        Report report = new Report();
        recorder.writeTo(report);
        assertThat(report.section("channel_recording").toString())
                .isEqualTo("{\"recorded\":2,\"not_recorded\":5,\"files\":1}");
        assertThat(recorder.failed()).isTrue();
        assertThat(folder.toFile().list()).containsExactly("channels-00000000.mat");
        ChannelSample second = ChannelPart.read(folder.resolve("channels-00000000.mat"))
                .samples()
                .get(1);
        assertThat(second.seconds).as("counted across the wire's wrap").isEqualTo(5);
        assertThat(second.portHeard).containsExactly(false);
    }

    @Test
    void aWorkerAtTheAirRateMakesNoGarbageAndCountsWhatItLeavesOut() {
        Cell cell = Fixtures.cell(SMALL);
        Slot slot = Fixtures.slot(cell);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        ChannelRecorder recorder = new ChannelRecorder(cell, new ChannelRecordPlan(folder, 20, 6));
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long allocated = 0;
        for (int frame = 0; frame < 4000; frame++) {
            if (frame == 2000) allocated = threads.getCurrentThreadAllocatedBytes();
            slot.renumber(2 + 20 * frame);
            recorder.offer(slot, tuning, 3, null);
        }
        allocated = threads.getCurrentThreadAllocatedBytes() - allocated;
        recorder.close();
        Report report = new Report();
        recorder.writeTo(report);
        int onDisk = ChannelFolder.parts(folder).stream()
                .mapToInt(file -> ChannelPart.read(file).samples().size())
                .sum();
        assertThat(allocated).isLessThan(2000);
        assertThat(report.section("channel_recording").path("not_recorded").asInt())
                .isPositive()
                .isEqualTo(4000 - onDisk);
    }

    private static Complex wave(int antenna, int point, double seconds) {
        return Complex.polar(
                1, 2 * Math.PI * (antenna * antenna / 7.0 + (antenna - 1.5) * (8 * seconds + 0.004 * (point - 12))));
    }

    /** Six files with holes, in which the UE's phase and timing jump from sample to sample and the antennas' gains differ. */
    private void writeTroubledRecording() throws IOException {
        ChannelLayout layout = new ChannelLayout(List.of(0), 4, 24, 90_000, 5, 3.3e9, true);
        Random random = new Random(1);
        for (int file = 0; file < 6; file++) {
            List<ChannelSample> samples = new ArrayList<>();
            for (int time = 10 * file; time < 10 * file + 10; time++) {
                if (time == 19 || time == 20) continue;
                ChannelSample sample = new ChannelSample(layout);
                samples.add(sample);
                sample.seconds = time * 5e-3;
                sample.portHeard[0] = time != 33;
                Complex turn = Complex.polar(1, random.nextDouble(2 * Math.PI));
                double slope = 0.15 * (time % 3 - 1);
                for (int antenna = 0; antenna < 4; antenna++) {
                    sample.noise[antenna] = (1 + antenna) * (1 + antenna);
                    sample.antennaPresent[antenna] = time != 41 || antenna != 2;
                    for (int i = 0; sample.has(0, antenna) && i < 24; i++)
                        sample.response(0, antenna)
                                .set(i, wave(antenna, i, sample.seconds).times(100.0 * (1 + antenna)));
                    Phases.rotate(sample.response(0, antenna), turn, slope, 12);
                }
            }
            ChannelFolder.write(folder, file, new ChannelPart(layout, samples));
        }
    }

    @Test
    void turnsHolesAndGainsOfARecordingDoNotReachTheReplay() throws IOException {
        writeTroubledRecording();
        Cell cell = Fixtures.cell(Fixtures.array(4, 1, 1), Fixtures.band(256, 144), played());
        Propagation channel = Propagation.of(cell);
        assertThat(channel.snrDb().orElseThrow()).isCloseTo(40, within(0.01));
        Signal early = channel.at(0, 1, 0.02).taps();
        for (double seconds = 0; seconds < 0.28; seconds += 0.0017) {
            // What counts is each antenna against the others, since the UE's own phase is not known.
            Complex reference =
                    channel.at(0, 0, seconds).response(cell.numerology()).at(72 + 6 * 5);
            Complex actual = channel.at(0, 2, seconds)
                    .response(cell.numerology())
                    .at(72 + 6 * 5)
                    .times(reference.conjugate());
            Complex expected = wave(2, 17, seconds).times(wave(0, 17, seconds).conjugate());
            assertThat(actual.minus(expected).magnitude())
                    .as("at %s s", seconds)
                    .isLessThan(0.05);
        }
        Signal[] onTheWayBack = {channel.at(0, 1, 2 * 0.3 - 0.02).taps()};
        assertThat(Fixtures.differenceDb(onTheWayBack, new Signal[] {early})).isLessThan(-100);
        assertThat(Propagation.of(Fixtures.cell(
                                Fixtures.array(4, 1, 1), Fixtures.band(256, 144), played(), "air.snr-db=10"))
                        .snrDb())
                .isEmpty();
    }
}
