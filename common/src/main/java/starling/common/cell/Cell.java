package starling.common.cell;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.coding.Framing;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.ControlPlan;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.LinkBits;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.frame.SlotFormat;
import starling.common.phy.nr.CarrierPhase;
import starling.common.phy.nr.Grant;
import starling.common.platform.InputException;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.TransportKind;

/** A checked cell file. Stages take the section that they need rather than the whole. */
public record Cell(
        int id,
        Numerology numerology,
        SlotFormat slot,
        Optional<Nr> nr,
        Fronthaul fronthaul,
        Server server,
        List<Radio> radios,
        List<Ue> ues,
        Uplink uplink,
        Downlink downlink,
        Coding coding,
        String scheduler,
        InetSocketAddress airAddress,
        AirSettings air,
        Rf rf) {
    public static final int MAX_ANTENNAS = 256;
    public static final int MAX_UES = 24;
    public static final int MAX_SERVERS = 16;
    /** The {@link #scheduler} under which UEs take turns by slot number. */
    public static final String FIXED_TURNS = "fixed";

    public enum Backend {
        VECTOR,
        OPENBLAS,
        REFERENCE
    }

    public enum Idle {
        SLEEP,
        SPIN
    }

    public enum Order {
        CQB,
        HQF,
        LQF
    }

    public enum Waveform {
        OFDM,
        FBMC
    }

    /** {@code own} is the server that this process is, if it is one. An empty {@code mtu} means the interface's. */
    public record Fronthaul(
            List<InetSocketAddress> servers, int own, IqFormat iq, OptionalInt mtu, TransportKind transport) {
        public InetSocketAddress server() {
            return servers.get(own);
        }
    }

    /** Empty values and lists mean "auto"; {@code realtimePriority} 0 leaves the scheduler alone. */
    public record Server(
            Backend backend,
            InetSocketAddress http,
            OptionalDouble waitMs,
            OptionalInt ingestThreads,
            OptionalInt workers,
            List<Integer> ingestCores,
            List<Integer> workerCores,
            Idle idle,
            int realtimePriority,
            List<Path> plugins,
            Map<String, Map<String, String>> stageParameters) {
        public Server waiting(double milliseconds) {
            return new Server(
                    backend,
                    http,
                    OptionalDouble.of(milliseconds),
                    ingestThreads,
                    workers,
                    ingestCores,
                    workerCores,
                    idle,
                    realtimePriority,
                    plugins,
                    stageParameters);
        }
    }

    /** Where a radio's or UE's thread runs. {@code realtimePriority} 0 leaves the scheduler alone. */
    public record Pinning(OptionalInt core, int realtimePriority) {}

    public record Radio(
            String name,
            int firstAntenna,
            int antennas,
            InetAddress host,
            DeviceName device,
            InetSocketAddress http,
            Pinning pinning) {
        public static int antennasOf(List<Radio> radios) {
            return radios.stream().mapToInt(Radio::antennas).sum();
        }

        public static Radio having(int antenna, List<Radio> radios) {
            return radios.stream()
                    .filter(radio -> antenna < radio.firstAntenna + radio.antennas)
                    .findFirst()
                    .orElseThrow();
        }

        /** The same radio as the array's only one. */
        public Radio alone(int allAntennas, InetAddress at) {
            return new Radio(name, 0, allAntennas, at, device, http, pinning);
        }
    }

    /** An empty rate means link adaptation, up to the direction's modulation. */
    public record Ue(
            String name,
            int firstPort,
            int antennas,
            Modulation uplink,
            Modulation downlink,
            Optional<CodeRate> uplinkRate,
            Optional<CodeRate> downlinkRate,
            Payload payload,
            double targetSinrDb,
            DeviceName device,

            InetSocketAddress http,
            Pinning pinning) {}

    /** Empty values mean "auto". */
    public record Uplink(
            String estimator,
            OptionalDouble taps,
            OptionalDouble designSnrDb,
            String detector,
            boolean rejectsInterference) {}

    /** Under a scheduler, {@code uesPerSlot} is a limit. */
    public record Downlink(
            Precoding precoding,
            String allocation,
            Order order,
            int uesPerSlot,
            int leadSlots,
            boolean calibration,
            boolean gainRecovery,
            CellFree cellFree,
            Waveform waveform,
            String prediction) {
        /** Whether a slot's UEs divide the array between them. */
        public boolean splitsArray() {
            return List.of("ug", "ag", "random").contains(allocation);
        }
    }

    /** What an NR cell has in place of pilots and links: a grant for each UE. Its slot is all U, DM-RS included. */
    public record Nr(List<Grant> grants, boolean compensatesPhase) {}

    /** {@code iterations} is the most that the decoder runs. */
    public record Coding(boolean ldpc, int iterations) {}

    /** The threshold that selects a UE's radios, and the exponents of the fractional power allocation. */
    public record CellFree(double thresholdDb, double nu, double gamma) {}

    /** Where the radios' 10 MHz and PPS come from. UEs always run on their own crystal. */
    public enum Reference {
        EXTERNAL,
        GPSDO,
        INTERNAL
    }

    /** One side's gains in dB; a real device does not transmit without an explicit one. An empty receive gain is "auto". */
    public record Gains(OptionalDouble transmitDb, OptionalDouble receiveDb) {}

    /**
     * What real devices need.
     *
     * @param ppsOffsetNs how long after the PPS edge the radios start a frame; empty if they only count samples
     * @param txAdvanceNs how much earlier nodes start their bursts, to cancel the device's TX-to-RX delay; empty to measure it
     * @param txLeadSlots how many slots before its time a burst is handed to the device
     * @param overTheAir whether UEs synchronise to a beacon, rather than share the radios' clock and carrier
     */
    public record Rf(
            OptionalDouble frequencyHz,
            Gains radioGains,
            Gains ueGains,
            Reference reference,
            OptionalDouble ppsOffsetNs,
            OptionalDouble txAdvanceNs,
            int txLeadSlots,
            boolean overTheAir) {
        /** For a simulation that names no frequency. */
        public double carrierHz() {
            return frequencyHz.orElse(3.3e9);
        }
    }

    public Frames frames() {
        return numerology.frames();
    }

    public boolean isNr() {
        return nr.isPresent();
    }

    /** By UE; empty unless the cell is NR. */
    public List<Grant> grants() {
        return nr.map(Nr::grants).orElse(List.of());
    }

    /** What NR's symbols are turned by, at the carrier that the cell names or else at this one. */
    public CarrierPhase carrierPhase(OptionalDouble otherwiseHz) {
        OptionalDouble carrierHz = rf.frequencyHz().isPresent() ? rf.frequencyHz() : otherwiseHz;
        return nr.filter(Nr::compensatesPhase).isPresent() && carrierHz.isPresent()
                ? CarrierPhase.of(numerology, carrierHz.getAsDouble())
                : CarrierPhase.NONE;
    }

    public CarrierPhase carrierPhase() {
        return carrierPhase(OptionalDouble.empty());
    }

    public PilotPattern pilots() {
        return new PilotPattern(
                id, numerology.subcarriers(), ues.stream().map(Ue::antennas).toList());
    }

    public int antennas() {
        return Radio.antennasOf(radios);
    }

    /** Those whose uplink the server receives and reports. An SFLC UE sends only the pilots for its downlink. */
    public List<Ue> uplinkUes() {
        return slot.isSflc() ? List.of() : ues;
    }

    public int ports() {
        return ues.stream().mapToInt(Ue::antennas).sum();
    }

    /** A measure of a slot's work: antennas times UEs. An NR layer counts four times, for its 14 symbols. */
    public int pairs() {
        return antennas() * (isNr() ? 4 * ports() : ues.size());
    }

    /** Sample bytes that all radios together send in a slot. */
    public long uplinkSlotBytes() {
        return (long) antennas()
                * slot.uplinkSymbols()
                * numerology.prbs()
                * fronthaul.iq().prbBytes();
    }

    public boolean hasDownlink() {
        return slot.downlinkSymbols() > 0;
    }

    /** Whether each UE is served, in both directions, only by the radios that hear it well. */
    public boolean isCellFree() {
        return hasDownlink() && downlink.allocation().equals("threshold");
    }

    public boolean isFbmc() {
        return hasDownlink() && downlink.waveform() == Waveform.FBMC;
    }

    public FbmcLayout fbmcLayout() {
        return FbmcLayout.of(numerology, slot);
    }

    /** PRBs of each downlink symbol on the fronthaul. */
    public int downlinkPrbs() {
        if (!isFbmc()) return numerology.prbs();
        return Math.max(fbmcLayout().wirePrbs(), slot.hasReference() ? numerology.prbs() : 0);
    }

    public DownlinkSchedule schedule() {
        return new DownlinkSchedule(slot, ues.size(), downlink.uesPerSlot(), downlink.leadSlots());
    }

    public boolean isScheduled() {
        return !scheduler.equals(FIXED_TURNS);
    }

    /** By the time that a UE hears a slot, it has handed its device the bursts of the next {@code txLeadSlots}. */
    public ControlPlan controlPlan() {
        return new ControlPlan(
                id,
                numerology,
                ues.size(),
                Math.min(ues.size(), antennas()),
                downlink.leadSlots(),
                rf.txLeadSlots() + 1);
    }

    public CalibrationPlan calibrationPlan() {
        return new CalibrationPlan(radios.stream().map(Radio::antennas).toList());
    }

    /** For commands that work on uplink data. */
    public Cell requireArray(String command) {
        if (slot.isSflc()) throw new InputException(command + " works on an array's uplink, and an SFLC cell has none");
        return this;
    }

    public Cell requireOwnInterface(String command) {
        if (isNr()) throw new InputException(command + " works on Starling's own air interface, and this cell is NR");
        return this;
    }

    /** For commands that play slots which were made beforehand. */
    public Cell requireFixedTurns(String command) {
        if (isScheduled())
            throw new InputException(
                    command
                            + " plays slots that cannot answer a scheduler; add --set mac.scheduler=fixed, here and at the server");
        return this;
    }

    public LinkBits uplinkBits(int ue) {
        if (isNr()) return grants().get(ue).linkBits();
        return LinkBits.uplink(id, ue, ues.get(ue).uplink(), numerology.subcarriers(), slot.dataSymbols());
    }

    public LinkBits downlinkBits(int ue) {
        if (isFbmc())
            return LinkBits.downlink(
                    id, ue, ues.get(ue).downlink(), fbmcLayout().qamSymbols(), 1);
        return LinkBits.downlink(id, ue, ues.get(ue).downlink(), numerology.subcarriers(), slot.downlinkDataSymbols());
    }

    public LinkFormat uplinkFormat(int ue) {
        return new LinkFormat(
                uplinkBits(ue),
                ues.get(ue).uplinkRate(),
                ues.get(ue).payload().ue().sends(),
                isScheduled() ? Framing.SCHEDULED_UPLINK : Framing.FIXED);
    }

    public LinkFormat downlinkFormat(int ue) {
        return new LinkFormat(
                downlinkBits(ue),
                ues.get(ue).downlinkRate(),
                ues.get(ue).payload().server().sends(),
                isScheduled() ? Framing.SCHEDULED_DOWNLINK : Framing.FIXED);
    }

    public Cell withServer(Server other) {
        return with(fronthaul, other, radios);
    }

    public Cell withRadios(List<Radio> others) {
        return with(fronthaul, server, others);
    }

    /** The same cell as one of these servers sees it. */
    public Cell withServers(List<InetSocketAddress> addresses, int own) {
        return with(
                new Fronthaul(addresses, own, fronthaul.iq(), fronthaul.mtu(), fronthaul.transport()), server, radios);
    }

    private Cell with(Fronthaul newFronthaul, Server newServer, List<Radio> newRadios) {
        return new Cell(
                id,
                numerology,
                slot,
                nr,
                newFronthaul,
                newServer,
                newRadios,
                ues,
                uplink,
                downlink,
                coding,
                scheduler,
                airAddress,
                air,
                rf);
    }

    /** Where a server has its HTTP port. Servers that share a host count the port up. */
    public InetSocketAddress httpOf(int serverIndex) {
        List<InetAddress> hosts =
                fronthaul.servers().stream().map(InetSocketAddress::getAddress).toList();
        InetAddress host = hosts.get(serverIndex);
        InetSocketAddress http = server.http();
        int earlier = http.getPort() == 0 ? 0 : Collections.frequency(hosts.subList(0, serverIndex), host);
        return new InetSocketAddress(
                hosts.contains(http.getAddress()) && !http.getAddress().isLoopbackAddress() ? host : http.getAddress(),
                Math.min(0xFFFF, http.getPort() + earlier));
    }

    /** The same cell with one server and its radios on this machine; port 0 takes any free one. */
    public Cell onLoopback(int serverPort) {
        List<Radio> moved = radios.stream()
                .map(radio -> new Radio(
                        radio.name(),
                        radio.firstAntenna(),
                        radio.antennas(),
                        Addresses.LOOPBACK,
                        radio.device(),
                        radio.http(),
                        radio.pinning()))
                .toList();
        return withRadios(moved).withServers(List.of(new InetSocketAddress(Addresses.LOOPBACK, serverPort)), 0);
    }

    public Radio radioOf(int antenna) {
        return Radio.having(antenna, radios);
    }

    public int radioIndex(String name) {
        return indexOf("radio", name, radios.stream().map(Radio::name).toList());
    }

    public int ueIndex(String name) {
        return indexOf("UE", name, ues.stream().map(Ue::name).toList());
    }

    private static int indexOf(String kind, String name, List<String> names) {
        int index = names.indexOf(Normalizer.normalize(name, Normalizer.Form.NFC));
        if (index < 0) {
            throw new InputException("the cell has no " + kind + " '" + name + "'; it has " + String.join(", ", names));
        }
        return index;
    }
}
