package starling.server.mac;

import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.ControlPlan;
import starling.common.phy.frame.DataSlotClock;
import starling.server.channel.estimation.LanePilots;
import starling.server.downlink.Assignment;
import starling.server.ingest.Slot;
import starling.server.stage.Scheduler;
import starling.server.uplink.TwoWayResult;

/**
 * Decides who sends and who is served in each slot of a scheduled cell. Every worker calls the one instance, which does
 * its few microseconds under a lock. Sets of UEs have bit u for UE u, and slots are data slots unless they say wire.
 */
public final class Mac {
    private static final Logger LOG = LoggerFactory.getLogger(Mac.class);
    private static final int OVERLAP_LIFE_SLOTS = 6;
    private static final int MEASUREMENT_PERIOD = 8;

    final MacPlan plan;
    final UeState[] ues;

    private final List<String> names;
    private final Scheduler scheduler;
    private final DataSlotClock clock;
    private final Overlaps overlaps;
    private final Group uplink;
    private final Group downlink;
    private final Invitations invitations;
    private final Broadcast broadcast;
    private final int[] dataPorts;
    /** A UE is asked more rarely where it takes more of the array to hear it. */
    private final int activePeriod;

    private final int idlePeriod;
    private final long[] grantedSlots = new long[Flow.RING];
    private final int[] granted = new int[Flow.RING];
    private final int[] invited = new int[Flow.RING];

    private boolean started;
    /** Connected, and in the newest pilots. */
    private int present;

    private long overlapSlot;
    private int nextCommanded;
    private long plannedSlots;

    public Mac(MacPlan plan, Scheduler scheduler, Links links) {
        this.plan = plan;
        this.scheduler = scheduler;
        names = links.names();
        clock = links.clock();
        ues = links.ends().stream()
                .map(end -> new UeState((ScheduledLinkEnd) end, plan.control()))
                .toArray(UeState[]::new);
        overlaps = new Overlaps(plan);
        uplink = new Group(
                false,
                new ProjectionModel(overlaps, false),
                Stream.of(ues).map(ue -> ue.uplink).toList(),
                overlaps.uplink);
        downlink = new Group(
                true,
                downlinkModel(plan, overlaps),
                Stream.of(ues).map(ue -> ue.downlink).toList(),
                overlaps.downlink);
        invitations = new Invitations(ues);
        broadcast = new Broadcast(plan.control());
        dataPorts = plan.pilots().firstPorts();
        activePeriod = Math.max(2, Math.min(ControlPlan.LONGEST_POLL, 4 * ues.length / plan.antennas()));
        idlePeriod = Math.max(plan.numerology().frames().dataSlots(), 24 * ues.length / plan.antennas());
    }

    private static SinrModel downlinkModel(MacPlan plan, Overlaps overlaps) {
        boolean nulls = plan.precoding().nullsOtherUes();
        int width = Math.min(
                plan.precoding().columnsPerUe(), Collections.max(plan.pilots().antennasByUe()));
        return nulls && width == 1 && !plan.splitsArray()
                ? new ProjectionModel(overlaps, true)
                : new PairwiseModel(overlaps, nulls, width, plan.splitsArray());
    }

    /** Returns the data slot. */
    synchronized long begin(Slot slot, TwoWayResult result) {
        if (!started) {
            // A cell in lock-step repeats bit for bit, and there a restarted server begins at another slot.
            for (UeState ue : ues) ue.link.start(slot.isPaced() ? slot.number() : System.nanoTime());
            started = true;
        }
        long dataSlot = clock.count(slot.number());
        slot.plan().grantWholeBand(isPlanned(dataSlot) ? granted[Flow.place(dataSlot)] : 0);
        for (int ue = 0; ue < ues.length; ue++) {
            if (slot.plan().sends(ue)) ues[ue].link.expect(slot.number(), result.block(ue));
        }
        return dataSlot;
    }

    private boolean isPlanned(long slot) {
        return grantedSlots[Flow.place(slot)] == slot;
    }

    synchronized int invitedIn(long slot) {
        return isPlanned(slot) ? invited[Flow.place(slot)] : 0;
    }

    synchronized void found(int ue, RangingMeter meter) {
        ues[ue].alignment.found(meter.delaySamples(), meter.snrDb());
        invitations.noteChange();
    }

    synchronized void learn(TwoWayResult result, long slot) {
        LanePilots pilots = result.pilots();
        int heard = result.heard();
        int before = present;
        present = 0;
        for (int ue = 0; ue < ues.length; ue++) {
            Alignment alignment = ues[ue].alignment;
            if (result.slot().plan().sends(ue)) ues[ue].received(result.block(ue));
            if (alignment.attend(slot, Broadcast.has(heard, ue))) disconnect(ue);
            if (!alignment.isConnected() || !(Broadcast.has(heard, ue) || alignment.isFaint(slot))) continue;
            present |= 1 << ue;
            if ((slot + ue) % MEASUREMENT_PERIOD != 0) continue;
            alignment.measured(
                    slot,
                    pilots.delaySamples(dataPorts[ue], plan.numerology().fftSize()),
                    Decibels.of(Math.max(1e-3, pilots.meanPower(dataPorts[ue]) - 1)));
        }
        if ((present & ~before) == 0 && slot - overlapSlot < OVERLAP_LIFE_SLOTS) return;
        overlaps.measure(pilots, present);
        overlapSlot = slot;
    }

    private void disconnect(int ue) {
        if (ues[ue].link.isOpen()) LOG.warn("{} is no longer heard, and is asked to range again", names.get(ue));
        ues[ue].disconnect();
        invitations.noteChange();
    }

    /** Fills the assignment for a downlink slot that {@code rows} antennas will send. */
    synchronized void plan(int wireSlot, int rows, Assignment assignment) {
        long slot = clock.count(wireSlot);
        long grantedSlot = slot + plan.control().grantDelay();
        plannedSlots++;
        broadcast.acks = 0;
        for (int ue = 0; ue < ues.length; ue++) {
            ues[ue].beginPlanning(slot);
            if (ues[ue].link.hasBlockOf(slot - plan.control().ackDelay())) broadcast.acks |= 1 << ue;
        }
        chooseCommand(grantedSlot);
        broadcast.senders = invitations.next(present != 0);
        broadcast.ranging = broadcast.senders != 0;
        if (!broadcast.ranging) planUplink(wireSlot, grantedSlot, rows);
        grantedSlots[Flow.place(grantedSlot)] = grantedSlot;
        granted[Flow.place(grantedSlot)] = broadcast.ranging ? 0 : broadcast.senders;
        invited[Flow.place(grantedSlot)] = broadcast.ranging ? broadcast.senders : 0;
        broadcast.write(assignment.broadcast);
        planDownlink(wireSlot, slot, rows, assignment);
    }

    private void chooseCommand(long grantedSlot) {
        broadcast.commanded = Broadcast.NOBODY;
        for (int i = 0; i < ues.length && broadcast.commanded == Broadcast.NOBODY; i++) {
            nextCommanded = (nextCommanded + 1) % ues.length;
            if (!ues[nextCommanded].alignment.hasCommand()) continue;
            broadcast.commanded = nextCommanded;
            ues[nextCommanded].alignment.writeCommand(broadcast, grantedSlot);
        }
    }

    private void planUplink(int wireSlot, long slot, int rows) {
        uplink.begin(wireSlot, present, rows, Math.min(plan.control().mostSenders(), broadcast.room()));
        poll(slot, Math.max(1, rows / 2));
        scheduler.schedule(uplink);
        for (int i = 0; i < uplink.groupSize(); i++) {
            int ue = uplink.member(i);
            broadcast.senders |= 1 << ue;
            broadcast.choices[ue] = ues[ue].uplink.adaptation.choice(uplink.sinr(ue));
            ues[ue].grant(slot, uplink.sinr(ue));
        }
    }

    /** Only a grant lets a UE acknowledge blocks or say that it has some, so those that have waited longest get one. */
    private void poll(long slot, int most) {
        for (int left = present; left != 0 && uplink.groupSize() < most; ) {
            int chosen = -1;
            long longest = -1;
            for (int ue = 0; ue < ues.length; ue++) {
                long overdue = Broadcast.has(left, ue) ? ues[ue].overdue(slot, activePeriod, idlePeriod) : -1;
                if (overdue < 0) left &= ~(1 << ue);
                if (overdue <= longest) continue;
                longest = overdue;
                chosen = ue;
            }
            if (chosen < 0) return;
            uplink.addGuarded(chosen);
            left &= ~(1 << chosen);
        }
    }

    private void planDownlink(int wireSlot, long slot, int rows, Assignment assignment) {
        downlink.begin(wireSlot, present, rows, plan.mostServed());
        scheduler.schedule(downlink);
        assignment.clear();
        for (int i = 0; i < downlink.groupSize(); i++) {
            UeState ue = ues[downlink.member(i)];
            float sinr = downlink.sinr(downlink.member(i));
            assignment.add(downlink.member(i));
            ue.link.assign(slot, ue.downlink.adaptation.choice(sinr));
            ue.downlink.serve(slot, sinr);
        }
    }

    /** Call it under this object's lock. */
    long plannedSlots() {
        return plannedSlots;
    }

    List<String> names() {
        return names;
    }
}
