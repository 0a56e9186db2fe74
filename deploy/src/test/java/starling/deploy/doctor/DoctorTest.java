package starling.deploy.doctor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.CellFiles;
import starling.deploy.finding.Finding;

class DoctorTest {
    private static final List<String> ON_USRPS = List.of(
            "fronthaul.server=10.0.0.1:44000",
            "radios.*.host=10.0.0.11",
            "ues.*.host=10.0.0.21",
            "rf.frequency-hz=3.3e9",
            "rf.tx-gain-db=10",
            "cell.slot=PU-RDD-");

    private FakeHost host;

    @BeforeEach
    void makeHost(@TempDir Path root) {
        host = new FakeHost(root);
    }

    private List<String> faults(String... changes) {
        List<String> overrides = new ArrayList<>(ON_USRPS);
        for (int radio = 0; radio < 8; radio++) overrides.add("radios." + radio + ".device=uhd:serial=R" + radio);
        for (int ue = 0; ue < 4; ue++) overrides.add("ues." + ue + ".device=uhd:serial=U" + ue);
        overrides.addAll(List.of(changes));
        return faults("rapro", overrides);
    }

    private List<String> faults(String preset, List<String> overrides) {
        return DoctorCommand.examine(CellFiles.load(preset, overrides), host).stream()
                .filter(finding -> finding.level() != Finding.Level.OK)
                .map(finding -> finding.level() + " " + finding.check() + ": " + finding.text() + "; " + finding.fix())
                .toList();
    }

    private static void assertOnly(List<String> faults, String start, String detail) {
        assertThat(faults).singleElement().asString().startsWith(start).contains(detail);
    }

    @ParameterizedTest
    @CsvSource({"10.0.0.1", "10.0.0.11", "10.0.0.21"})
    void aTunedHostHasNoFault(String address) {
        host.address = address;
        assertThat(faults()).isEmpty();
    }

    // 16 antennas x 3 symbols x (4800 B + 4 messages x 82 B of headers) x 1800 slots a second is 3.54 Gbit/s.
    @ParameterizedTest
    @CsvSource({
        "proc/sys/net/core/rmem_max, 212992, WARN buffers, rmem_max=9830400",
        "sys/class/net/eth0/speed, 1000, FAIL link, 3.54 Gbit/s",
        "sys/class/net/eth0/speed, 5000, WARN link, bfp9",
        "sys/class/net/eth0/speed, -1, WARN link, unknown",
        "sys/devices/system/cpu/cpu7/cpufreq/scaling_governor, powersave, WARN governor, -g performance",
        "sys/devices/system/clocksource/clocksource0/current_clocksource, hpet, WARN clock, clocksource=tsc"
    })
    void aSpoiltSettingIsFoundWithItsMend(String file, String value, String start, String detail) {
        host.write(file, value);
        assertOnly(faults(), start, detail);
    }

    @ParameterizedTest
    @CsvSource({
        "fronthaul.mtu=9000, FAIL mtu, ip link set eth0 mtu 9000",
        "server.http=10.0.0.2:9440, FAIL ports, server.http",
        "server.worker-cores=1-3, WARN isolation, 'isolcpus=1,2,3,7'",
        "ues.2.host=127.0.0.1, WARN roles, u2"
    })
    void aCellThatDoesNotFitTheHostIsFound(String change, String start, String detail) {
        assertOnly(faults(change), start, detail);
    }

    @ParameterizedTest
    @CsvSource({
        "radios.1.core=9, WARN pinning, r1's core 9 is not among",
        "radios.1.core=3, WARN pinning, r1 shares core 3",
        "radios.1.core=1, WARN isolation, 'isolcpus=1,3'",
        "radios.1.realtime-priority=51, WARN priority, rtprio"
    })
    void aNodesCoreAndPriorityAreCheckedOnItsHost(String change, String start, String detail) {
        host.write("proc/self/limits", "Max nice priority 0 0\nMax realtime priority     50     99");
        assertThat(faults("radios.0.core=3", change)).isEmpty();
        host.address = "10.0.0.11";
        assertThat(faults("radios.0.core=3", "radios.0.realtime-priority=50")).isEmpty();
        assertOnly(faults("radios.0.core=3", change), start, detail);
    }

    @Test
    void theCapabilityAllowsAnyPriority() {
        assertOnly(faults("server.realtime-priority=80"), "WARN priority", "80");
        host.write("proc/self/status", "CapEff:\t0000000000800000\nCpus_allowed_list:\t0-1");
        assertThat(faults("server.realtime-priority=80")).isEmpty();
    }

    @Test
    void oneRadioCannotCalibrate() {
        List<String> oneRadio = List.of("radios=[{antennas: 16}]");
        assertThat(faults("b210", oneRadio)).anyMatch(fault -> fault.startsWith("WARN cell-file: one radio"));
        assertThat(faults("rapro", oneRadio)).noneMatch(fault -> fault.contains("cell-file"));
    }

    @Test
    void tooFewCoresBlockOnlyACellOnRealRadios() {
        assertOnly(
                faults("massive", List.of()).stream()
                        .filter(fault -> !fault.contains("isolation"))
                        .toList(),
                "WARN cores",
                "estimated");
        assertOnly(
                faults("downlink.precoder=stlc-bd", "downlink.ues-per-slot=4", "server.workers=1"),
                "FAIL cores",
                "server.workers 2");
    }

    @Test
    void aSlotWithoutGuardIsNamedWithOneThatHasIt() {
        assertOnly(faults("cell.slot=PUURDD-"), "WARN cell-file", "set cell.slot to PU-RDD-");
    }

    @Test
    void onlyTheVectorBackendHasAnEstimate() {
        assertOnly(faults("server.backend=reference", "server.workers=4"), "WARN cores", "no estimate");
    }

    @Test
    void aRealSysctlIsReadWhole() {
        assertThat(new ThisHost().number("proc/sys/kernel/pid_max").orElseThrow())
                .isGreaterThan(300);
    }

    @Test
    void spinningNeedsACoreForEachThread() {
        assertThat(faults("server.idle=spin", "server.workers=8")).anyMatch(fault -> fault.startsWith("FAIL pinning"));
    }

    @Test
    void librariesAndTimeMatterOnlyWhereTheyAreUsed() {
        host.libraries.clear();
        host.synchronised = false;
        assertThat(faults()).isEmpty();
        assertThat(faults("server.backend=openblas")).anyMatch(fault -> fault.startsWith("FAIL openblas"));
        host.address = "10.0.0.11";
        assertThat(faults()).map(fault -> fault.split(":", 2)[0]).containsExactly("FAIL libuhd", "WARN ntp");
    }

    @Test
    void aJvmThatCannotVectoriseBlocks() {
        host.jvm = new Host.Jvm("17", 16, false, false);
        assertThat(faults()).map(fault -> fault.split(":", 2)[0]).containsExactly("FAIL jdk", "FAIL vectors");
    }

    @Test
    void addressesThatCannotWorkBlock() {
        host.address = "10.0.0.11";
        assertOnly(faults("radios.3.host=127.0.0.1"), "FAIL roles", "r3");
        assertOnly(faults("radios.1.http=10.0.0.11:9441"), "FAIL ports", "r0's http and r1's http");
        host.address = "10.0.0.99";
        assertOnly(faults(), "FAIL roles", "ip address");
    }

    @Test
    void theEstimateMeetsTheMeasuredCells() {
        CoreDemand uplink = CoreDemand.of(CellFiles.load("rapro", List.of("cell.slot=PUU----")), 8);
        assertThat(uplink.ingest()).isCloseTo(0.18, within(0.001));
        assertThat(uplink.workers()).isCloseTo(160 * 1800e-6, within(0.002));
        assertThat(CoreDemand.of(CellFiles.load("massive", List.of()), 4).workers())
                .isCloseTo(2 * (2770 + 3230 + 128 * 6) * 1800e-6, within(0.05));
    }
}
