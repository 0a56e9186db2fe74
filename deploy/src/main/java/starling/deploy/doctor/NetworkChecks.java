package starling.deploy.doctor;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import starling.common.cell.Cell;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.platform.net.Transport;
import starling.common.platform.runtime.CpuTopology;
import starling.deploy.finding.Finding;
import starling.server.compute.work.ThreadLayout;

/** Whether the socket buffers and the links can carry the fronthaul. */
final class NetworkChecks {
    // What the server's and the radios' sockets ask for.
    private static final int BUFFERED_SLOTS = 64;
    private static final long LEAST_SERVER_BUFFER_BYTES = 1 << 20;
    private static final long RADIO_BUFFER_BYTES = 4 << 20;

    /** Preamble, header, checksum and gap. */
    private static final int ETHERNET_OVERHEAD_BYTES = 38;

    private static final int JUMBO_MTU = 9000;
    private static final int ETHERNET_MTU = 1500;
    private static final double COMFORTABLE_LOAD = 0.7;

    private final Cell cell;
    private final Host host;
    private final Roles roles;

    NetworkChecks(Cell cell, Host host, Roles roles) {
        this.cell = cell;
        this.host = host;
        this.roles = roles;
    }

    List<Finding> findings() {
        if (!roles.server() && roles.radios().isEmpty()) return List.of();
        List<Finding> findings = new ArrayList<>(List.of(socketBuffer()));
        Map<String, Integer> links = antennasByInterface();
        links.forEach((name, antennas) -> {
            OptionalLong linkMtu = host.number("sys/class/net/" + name + "/mtu");
            findings.add(mtu(name, linkMtu));
            int mtu = cell.fronthaul().mtu().orElse((int) Math.min(JUMBO_MTU, linkMtu.orElse(ETHERNET_MTU)));
            findings.add(bitRate(
                    name,
                    antennas
                            * bitsPerSecondPerAntenna(mtu)
                            / (roles.server() ? cell.fronthaul().servers().size() : 1)));
        });
        if (links.isEmpty()) {
            findings.add(Finding.ok(
                    "link",
                    String.format(
                            Locale.ROOT,
                            "the fronthaul's %.2f Gbit/s are tied to no network interface, so no link was checked",
                            cell.antennas()
                                    * bitsPerSecondPerAntenna(
                                            cell.fronthaul().mtu().orElse(JUMBO_MTU))
                                    / 1e9)));
        }
        return findings;
    }

    private Finding socketBuffer() {
        long wanted = roles.radios().isEmpty() ? LEAST_SERVER_BUFFER_BYTES : RADIO_BUFFER_BYTES;
        if (roles.server()) {
            int sockets = ThreadLayout.plan(cell, new CpuTopology(host.root()).bestFirst())
                    .ingestCores()
                    .size();
            wanted = Math.max(wanted, BUFFERED_SLOTS * cell.uplinkSlotBytes() / sockets);
        }
        OptionalLong limit = host.number("proc/sys/net/core/rmem_max");
        String text = "net.core.rmem_max is " + (limit.isPresent() ? limit.getAsLong() : "not visible here")
                + ", and the fronthaul asks for " + wanted;
        if (limit.orElse(0) >= wanted) return Finding.ok("buffers", text);
        return Finding.warn(
                "buffers", text, "sysctl -w net.core.rmem_max=" + wanted + ", and keep it in /etc/sysctl.d");
    }

    /** The antennas whose samples cross each interface. A radio on the server's host crosses none. */
    private Map<String, Integer> antennasByInterface() {
        Map<String, Integer> links = new LinkedHashMap<>();
        for (Cell.Radio radio : cell.radios()) {
            if (roles.server() == roles.radios().contains(radio)) continue;
            InetAddress local = roles.server() ? cell.fronthaul().server().getAddress() : radio.host();
            if (local.isLoopbackAddress()) continue;
            host.interfaceWith(local).ifPresent(name -> links.merge(name, radio.antennas(), Integer::sum));
        }
        return links;
    }

    private Finding mtu(String name, OptionalLong linkMtu) {
        if (linkMtu.isEmpty()) return Finding.warn("mtu", name + " does not give its MTU", "set fronthaul.mtu");
        long mtu = linkMtu.getAsLong();
        int configured = cell.fronthaul().mtu().orElse(0);
        if (configured > mtu) {
            return Finding.fail(
                    "mtu",
                    "fronthaul.mtu is " + configured + ", and " + name + " carries only " + mtu,
                    "ip link set " + name + " mtu " + configured + ", or set fronthaul.mtu: " + mtu);
        }
        return Finding.ok("mtu", name + " carries " + mtu + " bytes; the switch and the other hosts must too");
    }

    /** In the busier direction, with every header. */
    private double bitsPerSecondPerAntenna(int mtu) {
        InetSocketAddress server = cell.fronthaul().server();
        int datagramBytes = Transport.maxDatagramBytes(OptionalInt.of(mtu), server.getAddress());
        int blocks = cell.numerology().prbs();
        int messages = Math.max(
                Packetiser.uplink(cell.slot(), blocks, cell.fronthaul().iq(), datagramBytes)
                        .messagesPerAntenna(),
                Packetiser.downlink(cell.slot(), blocks, cell.fronthaul().iq(), datagramBytes)
                        .messagesPerAntenna());
        int symbols = Math.max(cell.slot().uplinkSymbols(), cell.slot().downlinkSymbols());
        int headerBytes = UPlaneMessage.HEADER_BYTES + (mtu - datagramBytes) + ETHERNET_OVERHEAD_BYTES;
        int slotBytes = symbols * blocks * cell.fronthaul().iq().prbBytes() + messages * headerBytes;
        return 8.0 * slotBytes * cell.frames().dataSlotsPerSecond();
    }

    private Finding bitRate(String name, double bitsPerSecond) {
        String text = String.format(Locale.ROOT, "the fronthaul takes %.2f Gbit/s of %s", bitsPerSecond / 1e9, name);
        OptionalLong megabits = host.number("sys/class/net/" + name + "/speed");
        if (megabits.isEmpty()) {
            return Finding.warn(
                    "link", text + ", whose speed is unknown", "check the cable, and 'ethtool " + name + "'");
        }
        text += ", which runs at " + megabits.getAsLong() / 1000.0;
        double load = bitsPerSecond / (megabits.getAsLong() * 1e6);
        if (load <= COMFORTABLE_LOAD) return Finding.ok("link", text);
        String fix = "use a faster link, fronthaul.iq: bfp9, or fewer subcarriers";
        return load <= 1
                ? Finding.warn("link", text + "; bursts will queue", fix)
                : Finding.shortage(roles.realTime(), "link", text, fix);
    }
}
