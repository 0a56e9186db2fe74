package starling.server.mac;

import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.link.harq.UeSetting;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.frame.ControlPlan;

/**
 * Keeps one UE's uplink on time and at a power that drowns nobody. A UE is absent until its ranging sequence is found,
 * and connected from its first command for as long as it is heard. Slots here are data slots.
 */
final class Alignment {
    /** On each antenna. It is enough for 256-QAM, and a board's own faults at this level stay under the noise. */
    static final double TARGET_SNR_DB = 28;

    private static final double POWER_SLACK_DB = 3;
    /** An eighth of the cyclic prefix. A step at a time keeps the channel in the estimator's window. */
    private static final double TIMING_SLACK_STEPS = 4.5;

    private static final int SILENT_SLOTS = 36;
    private static final int UNANSWERED_GRANTS = 48;
    /** Under this SNR on an antenna, one slot's pilots may not show that the UE is there. */
    private static final double FAINT_DB = 6;

    private static final int UNANSWERED_GRANTS_IF_FAINT = 144;
    /** From a command until a UE that is not faint has shown its pilots. */
    private static final int SHOWING_SLOTS = 8;

    private static final int LEAST_MEASUREMENTS = 4;
    private static final int AVERAGED = 16;
    private static final int SLOTS_BETWEEN_COMMANDS = 72;

    private final ControlPlan plan;
    private boolean connected;
    private boolean commandDue;
    private int earlierSteps;
    private int louderDb;
    /** The first slot that shows the last command. */
    private long settledSlot;

    private long heardSlot;
    private int unanswered;
    private long connectedSlot;
    private boolean hasAnswered;
    private int measurements;
    private double snrDb;
    private double lateSteps;
    private int connections;
    private int rangingsHeard;
    private int note = ScheduledLinkEnd.NO_NOTE;

    Alignment(ControlPlan plan) {
        this.plan = plan;
    }

    boolean isConnected() {
        return connected;
    }

    int connections() {
        return connections;
    }

    int rangingsHeard() {
        return rangingsHeard;
    }

    boolean needsRanging() {
        return !connected && !commandDue;
    }

    boolean hasCommand() {
        return commandDue;
    }

    void found(double delaySamples, double rangingSnrDb) {
        if (!needsRanging()) return;
        rangingsHeard++;
        snrDb = rangingSnrDb;
        command((int) Math.round(delaySamples / plan.stepSamples()), TARGET_SNR_DB - rangingSnrDb);
    }

    private void command(int steps, double decibels) {
        commandDue = true;
        earlierSteps = steps;
        louderDb = (int)
                Math.round(Math.max(-ControlPlan.MOST_BACKOFF_DB, Math.min(ControlPlan.MOST_BACKOFF_DB, decibels)));
    }

    /** {@code grantedSlot} is the uplink slot that the broadcast grants. */
    void writeCommand(Broadcast broadcast, long grantedSlot) {
        broadcast.earlierSteps = earlierSteps;
        broadcast.louderDb = louderDb;
        commandDue = false;
        settledSlot = grantedSlot;
        measurements = 0;
        if (!connected) connect(grantedSlot);
    }

    void connect(long slot) {
        if (!connected) connections++;
        connected = true;
        connectedSlot = slot;
        heardSlot = slot;
        unanswered = 0;
        hasAnswered = false;
    }

    /** A faint UE is served whether its pilots show or not, and only its control messages tell that it is there. */
    boolean isFaint(long slot) {
        return connected && snrDb < FAINT_DB && slot > connectedSlot + SHOWING_SLOTS;
    }

    /** Returns whether this is the end of its connection. */
    boolean attend(long slot, boolean pilotsHeard) {
        if (pilotsHeard || isFaint(slot)) heardSlot = Math.max(heardSlot, slot);
        int patience = isFaint(slot) && hasAnswered ? UNANSWERED_GRANTS_IF_FAINT : UNANSWERED_GRANTS;
        if (!connected || (slot - heardSlot <= SILENT_SLOTS && unanswered <= patience)) return false;
        connected = false;
        commandDue = false;
        return true;
    }

    void answered(boolean wordHeard, int newestNote) {
        unanswered = wordHeard ? 0 : unanswered + 1;
        hasAnswered |= wordHeard;
        note = newestNote;
    }

    void measured(long slot, double delaySamples, double pilotSnrDb) {
        if (!connected || commandDue || slot < settledSlot) return;
        measurements = Math.min(AVERAGED, measurements + 1);
        snrDb += (pilotSnrDb - snrDb) / measurements;
        lateSteps += (delaySamples / plan.stepSamples() - lateSteps) / measurements;
        if (measurements < LEAST_MEASUREMENTS || slot < settledSlot + SLOTS_BETWEEN_COMMANDS) return;
        double lackingDb = TARGET_SNR_DB - snrDb;
        boolean atLimit = hasNote() && backoffDb() == (lackingDb > 0 ? 0 : ControlPlan.MOST_BACKOFF_DB);
        boolean movesPower = Math.abs(lackingDb) > POWER_SLACK_DB && !atLimit;
        int steps = Math.abs(lateSteps) > TIMING_SLACK_STEPS ? (int) Math.signum(lateSteps) : 0;
        if (movesPower || steps != 0) command(steps, movesPower ? lackingDb : 0);
    }

    /** Whether the UE has said what its advance and power are. */
    boolean hasNote() {
        return note != ScheduledLinkEnd.NO_NOTE;
    }

    int backoffDb() {
        return hasNote() ? UeSetting.backoffDb(note) : 0;
    }

    /** What the UE's signal would be late by without its advance. */
    double delaySeconds() {
        return (UeSetting.advanceSteps(note) + (measurements > 0 ? lateSteps : 0)) * plan.stepSeconds();
    }
}
