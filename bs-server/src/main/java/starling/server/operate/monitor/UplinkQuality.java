package starling.server.operate.monitor;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.common.link.ReceivedBlock;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Frames;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.Tuner;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.SlotResult;
import starling.server.uplink.TwoWayResult;

/** Each UE's uplink: its error counts, and what the tuner has measured about its channel. */
public final class UplinkQuality {
    private static final int AVERAGED_SLOTS = 64;

    private final List<Cell.Ue> ues;
    private final List<Cell.Radio> radios;
    private final Frames frames;
    private final Tuner tuner;
    /** Without them, only the tuner measures power and offset. */
    private final boolean hasPilotSymbols;

    private final boolean scheduled;
    private final ResidualPhases phases;
    private final LinkQuality[] links;
    /** By UE: the slots that had its pilots, and their recent power over the noise on one antenna. */
    private final long[] heardSlots;

    private final double[] heardPowers;

    public UplinkQuality(Cell cell, Tuner tuner, ResidualPhases phases) {
        radios = cell.radios();
        frames = cell.frames();
        this.phases = phases;
        ues = cell.uplinkUes();
        this.tuner = tuner;
        hasPilotSymbols = cell.slot().pilotSymbols() > 0;
        scheduled = cell.isScheduled();
        links = ues.stream().map(ue -> new LinkQuality()).toArray(LinkQuality[]::new);
        heardSlots = new long[links.length];
        heardPowers = new double[links.length];
    }

    public void addLastSlot(SlotResult result) {
        for (int ue = 0; ue < links.length; ue++) result.measure(ue, links[ue]);
        if (result instanceof TwoWayResult own) addPilots(own.heard() | answered(own), own.pilots());
    }

    /** A faint UE's control word can be read where its pilots do not stand out from the noise. */
    private int answered(TwoWayResult result) {
        int set = 0;
        for (int ue = 0; scheduled && ue < links.length; ue++) {
            if (result.block(ue).content() != ReceivedBlock.Content.NOTHING) set |= 1 << ue;
        }
        return set & result.slot().plan().senders();
    }

    private synchronized void addPilots(int heard, LanePilots pilots) {
        for (int ue = 0; ue < links.length; ue++) {
            if (!Broadcast.has(heard, ue)) continue;
            double power = pilots.meanPower(ues.get(ue).firstPort());
            heardPowers[ue] += (power - heardPowers[ue]) / Math.min(AVERAGED_SLOTS, ++heardSlots[ue]);
        }
    }

    private synchronized void writePilots(int ue, ObjectNode json) {
        json.put("heard_slots", heardSlots[ue]);
        if (heardSlots[ue] > 0) json.put("heard_snr_db", Decibels.of(Math.max(1e-6, heardPowers[ue] - 1)));
    }

    LinkQuality link(int ue) {
        return links[ue];
    }

    /** On one antenna, averaged over the array; NaN before the first slot. */
    double snrDb(int ue) {
        return tuner.statistics()
                .map(known -> known.meanSnrDb(ues.get(ue).firstPort()))
                .orElse(Double.NaN);
    }

    /** As the tuner has measured it within slots; NaN if it has not. */
    double dopplerHz(int ue) {
        return tuner.statistics()
                .flatMap(known -> known.movement(ue))
                .map(ChannelStatistics.Movement::dopplerHz)
                .orElse(Double.NaN);
    }

    /** The UEs' mean SNR on one antenna; NaN before it is heard. */
    public double antennaSnrDb(int antenna) {
        return tuner.statistics()
                .filter(known -> known.knows(antenna))
                .map(known -> Decibels.of(1e-6
                        + ues.stream()
                                .mapToDouble(ue -> known.snr(antenna, ue.firstPort()))
                                .average()
                                .orElse(0)))
                .orElse(Double.NaN);
    }

    public void writeTo(Report report, double airSeconds) {
        for (int i = 0; i < links.length; i++) {
            Cell.Ue ue = ues.get(i);
            ObjectNode json = report.ue(ue.name())
                    .putObject("uplink")
                    .put("modulation", ue.uplink().label());
            links[i].writeTo(json, airSeconds);
            if (hasPilotSymbols) writePilots(i, json);
            if (hasPilotSymbols) json.put("residual_offset_hz", phases.hertz(i, frames));
            int index = i;
            tuner.statistics().ifPresent(known -> {
                if (known.isCellFree()) {
                    report.ue(ue.name())
                            .put(
                                    "serving_radios",
                                    radios.stream()
                                            .filter(radio -> known.serves(radio.firstAntenna(), index))
                                            .count());
                }
                known.movement(index).ifPresent(movement -> {
                    json.put("residual_offset_hz", movement.offsetHz());
                    report.ue(ue.name()).put("doppler_hz", movement.dopplerHz());
                });
                DelayWindow window = known.window(ue.firstPort());
                json.put("snr_db", known.meanSnrDb(ue.firstPort()));
                json.put("carrier_leak", known.hasCarrierLeak(ue.firstPort()));
                json.putObject("delay_window").put("start", window.start()).put("length", window.length());
            });
        }
    }
}
