package starling.testbed;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.runtime.StopSignal;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;

/** A small random cell that should work, and one fault for it. The fault fixes only the features that it needs. */
final class PlantedCell {
    enum Fault {
        WEAK_SIGNAL("low_snr", cell -> {
            cell.plant("air.snr-db=" + cell.between(cell.overTheAir ? 0 : -4, cell.adapts ? 4 : 12));
        }),
        CLIPPING_ARRAY("clipping", cell -> {
            cell.useBoards();
            cell.set("rf.ue-rx-gain-db=auto");
            // Power control would undo a loud UE.
            cell.set("mac.scheduler=fixed");
            cell.plant("rf.rx-gain-db=" + cell.between(72, 76), "rf.ue-tx-gain-db=" + cell.between(76, 89));
        }),
        CLIPPING_UE("clipping", cell -> {
            cell.useBoards();
            cell.plant("rf.ue-rx-gain-db=76", "rf.tx-gain-db=" + cell.between(72, 80), "rf.ue-tx-gain-db=70");
        }),
        JAMMERS("interference", cell -> {
            String jammer = "{power-db: " + cell.between(0, 15) + cell.pick("", "", ", start-ms: 8") + "}";
            cell.plant("air.interferers=" + Collections.nCopies(cell.between(2, 4), jammer));
        }),
        NARROW_JAMMERS("interference", cell -> {
            String jammer = "{power-db: " + cell.between(15, 25) + ", width-hz: " + cell.pick("0", "2e5", "6e5")
                    + ", offset-hz: " + 1000 * cell.between(-700, 700) + "}";
            cell.plant("air.interferers=" + Collections.nCopies(cell.between(2, 6), jammer));
        }),
        FAR_UE("delay", cell -> {
            // A scheduler would advance its timing.
            cell.set("mac.scheduler=fixed");
            cell.plant("ues.0.delay-samples=" + (cell.overTheAir ? cell.between(9, 20) : cell.between(18, 40)));
        }),
        CROWD("inseparable", cell -> {
            cell.set("mac.scheduler=fixed");
            cell.setUes(cell.between(3, 4));
            cell.plant("radios=[{antennas: 1}, {antennas: 1}]", "downlink.ues-per-slot=1");
        }),
        NO_NULLS("inseparable", cell -> {
            cell.set("mac.scheduler=fixed");
            cell.setUes(cell.between(2, 4));
            cell.set("downlink.ues-per-slot=" + cell.ues);
            cell.plant("downlink.precoder=" + (cell.ueAntennas == 2 ? "stlc" : "mrt"));
        }),
        MOTION("stale_weights", cell -> {
            cell.set("downlink.lead-slots=" + cell.pick("8", "12", "24"));
            cell.plant("air.doppler-hz=" + cell.between(40, 200), "downlink.prediction=" + cell.pick("auto", "off"));
        }),
        UNCALIBRATED("no_calibration", cell -> {
            cell.useBoards();
            cell.plant(cell.pick("downlink.calibration=false", "radios=[{antennas: " + cell.antennas + "}]"));
        }),
        LONG_ECHOES("echoes", cell -> {
            cell.set("air.channel=" + cell.pick("tdl-a", "tdl-b", "tdl-c"));
            cell.set("air.delay-spread-ns=10");
            cell.set("uplink.estimator=" + cell.pick("ls", "ls3", "12w"));
            cell.plant("air.delay-spread-ns=" + cell.between(250, 600));
        }),
        OFF_CARRIER("carrier_offset", cell -> {
            int hertz = cell.overTheAir ? cell.between(400, 900) : cell.between(30, 900);
            cell.plant("ues.0.frequency-offset-hz=" + cell.pick("", "-") + hertz);
        }),
        POOR_RADIOS("distortion", cell -> {
            cell.useBoards();
            cell.plant(cell.pick(
                    "air.phase-noise-degrees=" + cell.between(6, 10), "air.iq-image-db=" + cell.between(-18, -10)));
        }),
        BAD_PLUGIN("stage", cell -> {
            String stage = cell.pick("estimator", "detector", "precoder");
            String name = "faulty-" + stage;
            cell.plant((stage.equals("precoder") ? "downlink." : "uplink.") + stage + "=" + name);
            cell.plant("stages." + name + ".fault=" + cell.pick("poor", "poor", "nan", "throws"));
            if (stage.equals("precoder") && cell.ueAntennas == 1) cell.plant("downlink.line-code=false");
        }),
        MUTE_UE("not_heard", cell -> {
            cell.useIdealChains();
            cell.devices =
                    (station, device) -> station.isUe() && station.index() == 0 ? SpoiltDevice.mute(device) : device;
        });

        final String cause;

        @SuppressWarnings("ImmutableEnumChecker") // The lambdas hold no state.
        private final Consumer<PlantedCell> planting;

        Fault(String cause, Consumer<PlantedCell> planting) {
            this.cause = cause;
            this.planting = planting;
        }
    }

    final Fault fault;
    private final SplittableRandom random;
    private final List<String> keys = new ArrayList<>();
    private final List<String> planted = new ArrayList<>();
    private final int antennas;
    private final int ueAntennas;
    final boolean adapts;
    private int ues;
    private boolean overTheAir;
    private BiFunction<Station, Device, Device> devices = (station, device) -> device;

    /** Successive seeds take the faults in turn. */
    PlantedCell(int seed) {
        random = new SplittableRandom(seed);
        fault = Fault.values()[seed % Fault.values().length];
        antennas = 2 * between(2, 6);
        ueAntennas = antennas >= 8 && chance(0.4) ? 2 : 1;
        set("cell.fft-size=256", "cell.subcarriers=" + pick("144", "144", "180"), "cell.id=" + between(0, 1007));
        set("radios=" + Collections.nCopies(antennas / 2, "{antennas: 2}"));
        setUes(between(2, Math.min(4, antennas / 2 / ueAntennas)));
        set("downlink.precoder=" + (ueAntennas == 2 ? "stlc-bd" : pick("zf", "zf", "rzf")));
        set("downlink.allocation=none", "downlink.ues-per-slot=" + between(1, ues));
        set("downlink.lead-slots=" + pick("0", "4", "12"), "uplink.detector=" + pick("mmse", "mmse", "zf"));
        set("uplink.estimator=" + pick("12w", "12w", "lmmse"), "fronthaul.iq=" + pick("int16", "int16", "bfp9"));
        set("air.channel=" + pick("tdl-a", "tdl-b", "tdl-c", "rician", "rapro"));
        set(
                "air.delay-spread-ns=" + between(20, 100),
                "air.snr-db=" + between(26, 35),
                "air.seed=" + between(1, 99_999));
        String coding = pick("none", "none", "fixed rate", "adaptive", "fair", "fair", "round-robin");
        adapts = !coding.equals("none") && !coding.equals("fixed rate");
        if (!coding.equals("none")) set("coding.scheme=ldpc");
        if (coding.equals("fixed rate")) set("coding.rate=" + pick("2/3", "3/4", "5/6"));
        else if (adapts && !coding.equals("adaptive")) set("mac.scheduler=" + coding);
        if (chance(0.25)) useBoards();
        else if (chance(0.1)) {
            set("cell.sync=air");
            overTheAir = true;
        }
        fault.planting.accept(this);
    }

    private void setUes(int count) {
        ues = count;
        List<String> entries = new ArrayList<>();
        for (int ue = 0; ue < count; ue++)
            entries.add("{antennas: " + ueAntennas + ", uplink: " + pick("qam16", "qam64") + ", downlink: "
                    + pick("qam16", "qam64") + "}");
        set("ues=" + entries);
    }

    private void useBoards() {
        set("air.impairments=b210");
        overTheAir = true;
    }

    /** A wrapped device is no board, and would go without its set-up. */
    private void useIdealChains() {
        set("air.impairments=none");
        if (overTheAir) set("cell.sync=air");
    }

    private boolean chance(double probability) {
        return random.nextDouble() < probability;
    }

    private int between(int least, int most) {
        return random.nextInt(least, most + 1);
    }

    private String pick(String... values) {
        return values[random.nextInt(values.length)];
    }

    private void set(String... settings) {
        keys.addAll(List.of(settings));
    }

    private void plant(String... settings) {
        planted.addAll(List.of(settings));
    }

    List<String> settings(boolean faulty) {
        List<String> all = new ArrayList<>(keys);
        if (faulty) all.addAll(planted);
        return all;
    }

    Cell cell(boolean faulty) {
        return CellFiles.load("rapro", settings(faulty));
    }

    /** Long enough to lock, to join and for the rates to settle. */
    int frames() {
        return (overTheAir ? 8 : 3) + (adapts ? 7 : 0);
    }

    LocalCell assemble(boolean faulty) {
        Cell cell = cell(faulty);
        return new LocalCell(
                cell.onLoopback(0),
                new SimulatedAir(cell, frames()),
                List.of(),
                faulty ? devices : (station, device) -> device);
    }

    JsonNode run(boolean faulty) {
        return assemble(faulty)
                .run(Fixtures.start(cell(faulty), new RecordOptions()), new StopSignal(), done -> {})
                .root();
    }
}
