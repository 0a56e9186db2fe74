package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Grant;
import starling.common.phy.nr.PuschFormat;
import starling.common.phy.nr.PuschModulator;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;
import starling.server.plan.Grants;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;
import starling.server.uplink.SlotResult;

/** The one receiver follows each slot's plan and settings, on either air interface. */
@Timeout(240)
class SlotPlanTest {
    private static final String CELL = "radios=[{antennas: 8}] " + NrCells.ues(4, "{}");
    private static final int PRBS = 24;

    private final Random random = new Random(22);

    /** The grant that a cell file with these keys would give the UE. */
    private static Grant grant(int ue, int firstPrb, int prbs, int mcs) {
        return NrCells.cell(
                        CELL, "ues.%d.first-prb=%d ues.%1$d.prbs=%d ues.%1$d.mcs=%d".formatted(ue, firstPrb, prbs, mcs))
                .grants()
                .get(ue);
    }

    /** Two paths for each UE and antenna, at 25 dB. Each UE has its own delay and carrier offset. */
    private Slot send(Cell cell, int number, Map<Integer, Grant> grants, Map<Integer, byte[]> blocks) {
        Slot slot = new Slot(cell);
        slot.renumber(number);
        slot.plan().grant(new Grants(grants));
        Map<Integer, Signal[]> sent = new HashMap<>();
        grants.forEach((ue, grant) -> {
            PuschFormat format = new PuschFormat(grant);
            blocks.computeIfAbsent(ue, key -> {
                byte[] block = new byte[format.blockBytes()];
                random.nextBytes(block);
                return block;
            });
            sent.put(ue, new PuschModulator(format, cell.numerology()).modulate(number, blocks.get(ue), 0)[0]);
            slot.plan().harq(ue).set(0, number, 0, 1, 0);
        });
        Signal heard = new Signal(12 * PRBS);
        Signal path = new Signal(heard.length());
        WireGrid scratch = WireGrid.scratch(PRBS);
        for (int row = 0; row < cell.antennas() * Frames.NR_SYMBOLS; row++) {
            int antenna = row / Frames.NR_SYMBOLS, symbol = row % Frames.NR_SYMBOLS;
            for (int k = 0; k < heard.length(); k++) heard.set(k, gaussian(random, 0.056));
            for (int ue : grants.keySet()) {
                Random channel = new Random(1000003L * (ue + 1) * (antenna + 7));
                for (int echo = 0; echo < 2; echo++) {
                    sent.get(ue)[symbol].copyTo(0, path, 0, path.length());
                    Phases.delay(path, ue + 2.5 * echo, cell.numerology().fftSize());
                    heard.addScaled(path, gaussian(channel, 0.7).times(Complex.polar(1, 0.004 * ue * symbol)));
                }
            }
            slot.grid().write(antenna, symbol, heard, 1000, scratch);
        }
        return slot;
    }

    private static Complex gaussian(Random from, double rms) {
        return new Complex(from.nextGaussian(), from.nextGaussian()).times(rms / Math.sqrt(2));
    }

    /** The tuner has no thread here, so only the first slot is ever measured, and that grants just two of the UEs. */
    @ParameterizedTest
    @ValueSource(strings = {"mmse", "ep"})
    void grantsThatChangeInEverySlotDecodeWithoutTheTuner(String detector) {
        Cell cell = NrCells.cell(CELL, "uplink.detector=" + detector);
        Tuner tuner = Stages.tuner(cell);
        Receiver receiver = new Stages(cell).soloReceiver(new StageClock());
        Tuning first = tuner.tune(send(cell, 0, Map.of(0, grant(0, 0, 16, 5), 1, grant(1, 8, 16, 5)), new HashMap<>()));
        int blocksSent = 0;
        for (int number = 1; number <= 40; number++) {
            Map<Integer, Grant> grants = new HashMap<>();
            for (int ue = 0; ue < 4; ue++) {
                int prbs = 1 + random.nextInt(PRBS);
                if (random.nextInt(3) > 0)
                    grants.put(ue, grant(ue, random.nextInt(PRBS - prbs + 1), prbs, random.nextInt(21)));
            }
            Map<Integer, byte[]> blocks = new HashMap<>();
            SlotResult result = receiver.process(send(cell, number, grants, blocks), tuner);
            assertThat(result.tuning()).isSameAs(first);
            for (int ue = 0; ue < 4; ue++)
                assertThat(result.bits(ue))
                        .as("UE %d in slot %d of %s", ue, number, grants)
                        .isEqualTo(blocks.getOrDefault(ue, new byte[0]));
            blocksSent += blocks.size();
        }
        assertThat(blocksSent).isGreaterThan(80);
    }

    @Test
    void aUeKeepsItsStatisticsWhileOthersAreMeasured() {
        Cell cell = NrCells.cell(CELL);
        Tuner tuner = Stages.tuner(cell);
        Tuning before = tuner.tune(send(cell, 0, Map.of(3, grant(3, 0, PRBS, 5)), new HashMap<>()));
        Tuning after = tuner.tune(send(cell, 1, Map.of(1, grant(1, 4, 14, 5)), new HashMap<>()));
        assertThat(after.statistics().window(3)).isEqualTo(before.statistics().window(3));
        assertThat(after.statistics().window(3).centre()).isBetween(3.0, 5.5);
        assertThat(after.statistics().meanSnrDb(3)).isBetween(22.0, 28.0);
        assertThat(after.statistics().meanSnrDb(1)).isBetween(22.0, 28.0);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "air.channel=tdla30",
                "air.channel=tdla30 air.seed=2 ues=[{},{}] uplink.detector=ep",
                "air.channel=tdlb100 air.seed=3 ues=[{},{}] cell.subcarriers=612"
            })
    void anNrCellRejectsAnInterferer(String settings) {
        String jammed =
                settings + " radios=[{antennas: 8}] ues.*.mcs=18 air.snr-db=20 air.interferers=[{power-db: 10}]";
        Cell cell = NrCells.cell(jammed);
        List<Slot> slots = NrCells.slots(cell, 0, 10);
        NrCells.assertErrorFree(NrCells.receive(cell, slots));
        JsonNode without = NrCells.receive(NrCells.cell(jammed, "uplink.interference=off"), slots);
        assertThat(Collections.min(Fixtures.each(without, "uplink", "bler"))).isGreaterThan(0.5);
    }

    @Test
    void interferersThatFillTheArrayAreNamed() {
        JsonNode report = Fixtures.run(
                NrCells.cell(
                        "radios=[{antennas: 8}] ues=[{}, {}, {}, {}] ues.*.mcs=27 air.snr-db=30",
                        "air.channel=tdlb100 air.interferers=[{power-db: 6}, {power-db: 6}]"),
                1);
        assertThat(report.findValuesAsText("cause")).isNotEmpty().containsOnly("interference");
    }

    @Test
    void aSlotTakesTheSettingsThatHoldWhenItStarts() {
        String crowded = Fixtures.array(4, 4, 1) + " " + Fixtures.band(256, 144) + " air.snr-db=10";
        Cell cell = Fixtures.cell(crowded);
        Slot slot = Fixtures.slot(cell);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        List<StageClock> clocks = List.of(new StageClock());
        AtomicReference<Settings> settings = new AtomicReference<>(new Stages(cell).settings(clocks));
        Receiver receiver =
                new Stages(cell).receivers(settings::get, new ResidualPhases(4)).apply(Team.solo(0));
        List<byte[]> bits = new ArrayList<>();
        for (String detector : List.of("zf", "ep", "mmse")) {
            Cell changed = Fixtures.cell(crowded, "uplink.detector=" + detector);
            settings.set(new Stages(changed).settings(clocks));
            bits.add(receiver.process(slot, tuning).bits(0));
            assertThat(bits.get(bits.size() - 1))
                    .isEqualTo(new Stages(changed)
                            .soloReceiver(new StageClock())
                            .process(slot, tuning)
                            .bits(0));
        }
        assertThat(bits.get(0)).isNotEqualTo(bits.get(1));
    }
}
