package starling.server.mac;

import starling.common.link.ReceivedBlock;
import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.phy.coding.ControlWord;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.ControlPlan;

/** All that the MAC keeps of one UE. Slots here are data slots. */
final class UeState {
    /** After traffic, a UE is asked often for this long. */
    private static final int ACTIVE_SLOTS = 90;

    final ScheduledLinkEnd link;
    final Alignment alignment;
    final Flow uplink;
    final Flow downlink;

    private final int grantDelay;
    /** The sum of all grants' bytes, and by slot that sum up to the slot's grant. */
    private long grantedBytes;

    private final long[] grantedBy = new long[Flow.RING];
    /** What that sum must reach for the queue that the UE last reported to be empty. */
    private long wantedBytes;

    private int reportedBytes;
    private long reportSlot;
    private long streamBytes;
    private long activeUntil;
    private boolean active;
    /** Whether it is so weak that nobody may send beside it when it is polled. */
    private boolean takesWholeSlot;

    private long firstTriesAcked;
    private int failures;
    private long uplinkRepeats;
    private long wordsMissed;

    private int backoffDb;

    UeState(ScheduledLinkEnd link, ControlPlan plan) {
        this.link = link;
        alignment = new Alignment(plan);
        uplink = new Flow(link.receivedFormat());
        downlink = new Flow(link.sentFormat());
        grantDelay = plan.grantDelay();
    }

    /** Takes what came of a grant, once the link has had it. */
    void received(ReceivedBlock block) {
        long slot = block.dataSlot();
        boolean heard = block.content() != ReceivedBlock.Content.NOTHING;
        alignment.answered(heard, link.peerNote());
        if (!heard) {
            wordsMissed++;
            uplink.adaptation.unheard();
            return;
        }
        ControlWord word = block.word;
        uplink.measured(slot, 1, block.sinrDb());
        boolean hasBlock = block.content() != ReceivedBlock.Content.WORD_ALONE;
        if (hasBlock && word.earlierTries > 0) uplinkRepeats++;
        else if (hasBlock) uplink.adaptation.tried(block.isDecoded() ? 1 : 0, block.isDecoded() ? 0 : 1);

        if (slot > reportSlot) {
            reportSlot = slot;
            reportedBytes = word.backlogBytes;
            // An endless queue must not seem to run dry while grants are on their way.
            wantedBytes = grantedBy[Flow.place(slot)]
                    + (reportedBytes < ControlWord.MOST_BACKLOG_BYTES ? reportedBytes : Integer.MAX_VALUE);
            followDownlink(slot - grantDelay, word);
        }
    }

    private void followDownlink(long newestSlot, ControlWord word) {
        long acked = link.firstTriesAcked();

        int failed = Math.floorMod(word.failures - failures, ControlWord.FAILURE_WRAP);
        if (!Double.isNaN(word.sinrDb)) downlink.measured(newestSlot, ControlWord.ACK_SLOTS, word.sinrDb);
        else if (downlink.servedIn(newestSlot, ControlWord.ACK_SLOTS)) downlink.adaptation.unheard();
        downlink.adaptation.tried(acked - firstTriesAcked, failed);
        failures = word.failures;
        firstTriesAcked = acked;
    }

    void beginPlanning(long slot) {
        link.advanceTo(slot);
        uplink.age();
        downlink.age();
        uplink.backlogBytes = (int) Math.max(0, Math.min(Integer.MAX_VALUE, wantedBytes - grantedBytes));
        downlink.backlogBytes = link.backlogBytes();
        if (backoffDb != alignment.backoffDb()) {
            backoffDb = alignment.backoffDb();
            downlink.noise = (float) Decibels.toPower(-backoffDb);
        }
        long bytes = link.streamBytes();
        if (bytes != streamBytes) activeUntil = slot + ACTIVE_SLOTS;
        streamBytes = bytes;
        active = slot < activeUntil || link.isWaiting() || !link.isOpen();
    }

    /** By how many slots a grant is overdue; negative if it is not. */
    long overdue(long slot, int activePeriod, int idlePeriod) {
        int period = takesWholeSlot ? ControlPlan.LONGEST_POLL : activePeriod;
        return slot - uplink.lastSlot() - (active ? period : idlePeriod);
    }

    void grant(long slot, float foreseenSinr) {
        takesWholeSlot = !uplink.adaptation.isEnough(foreseenSinr);
        grantedBytes += uplink.serve(slot, foreseenSinr);
        grantedBy[Flow.place(slot)] = grantedBytes;
    }

    void disconnect() {
        wantedBytes = grantedBytes;
        reportedBytes = 0;
        uplink.adaptation.forget();
        downlink.adaptation.forget();
    }

    int reportedBytes() {
        return reportedBytes;
    }

    long uplinkRepeats() {
        return uplinkRepeats;
    }

    long wordsMissed() {
        return wordsMissed;
    }
}
