package starling.server.offline;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.CapturedBroadcasts;
import starling.common.link.ReceivedBlock;
import starling.common.link.harq.OverheardLink;
import starling.common.phy.coding.Broadcast;
import starling.common.phy.frame.DataSlotClock;
import starling.common.platform.report.Report;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayResult;

/**
 * Stands in for the MAC when a scheduled cell's capture is decoded. A slot whose broadcast the capture lacks keeps the plan
 * with every UE, and tries are combined from the first broadcast on.
 */
final class RecordedGrants {
    private static final Logger LOG = LoggerFactory.getLogger(RecordedGrants.class);

    private final CapturedBroadcasts broadcasts;
    private final DataSlotClock clock;
    private final List<OverheardLink> links;
    private final TwoWayResult uplink;
    private boolean granted;
    private long slotsWith;
    private long slotsWithout;
    private long grants;
    private long unanswered;

    RecordedGrants(Cell cell, TwoWayResult uplink) {
        this.uplink = uplink;
        broadcasts = new CapturedBroadcasts(cell);
        clock = new DataSlotClock(cell.frames());
        links = IntStream.range(0, cell.ues().size())
                .mapToObj(ue -> new OverheardLink(cell.uplinkFormat(ue), cell.controlPlan()))
                .toList();
    }

    void add(ByteBuf downlink) {
        broadcasts.add(downlink);
    }

    /** Before the slot is decoded. */
    void plan(Slot slot) {
        Broadcast broadcast = broadcasts.takeFor(slot.number());
        granted = broadcast != null;
        if (broadcast != null) slot.plan().grantWholeBand(broadcast.ranging ? 0 : broadcast.senders);
        if (granted) slotsWith++;
        else slotsWithout++;
        long dataSlot = clock.count(slot.number());
        for (int ue = 0; slotsWith > 0 && ue < links.size(); ue++) links.get(ue).expect(dataSlot, uplink.block(ue));
    }

    /** Once it is decoded, and before it is measured. */
    void learn() {
        for (int ue = 0; slotsWith > 0 && ue < links.size(); ue++) {
            if (!uplink.slot().plan().sends(ue)) continue;
            links.get(ue).accept(uplink.block(ue));
            if (granted) grants++;
            if (granted && uplink.block(ue).content() == ReceivedBlock.Content.NOTHING) unanswered++;
        }
    }

    void conclude(Report report) {
        report.section("capture_grants")
                .put("slots_with", slotsWith)
                .put("slots_without", slotsWithout)
                .put("grants", grants)
                .put("unanswered", unanswered);
        if (slotsWith == 0) {
            LOG.warn("The capture has no downlink with this cell's grants, so all UEs were detected in every slot,"
                    + " and each transmission was decoded by itself");
            return;
        }
        LOG.info(
                "Followed the grants in the capture's downlink in {} slots, and combined retransmissions."
                        + " In {} slots without a broadcast, all UEs were detected",
                slotsWith,
                slotsWithout);
        if (2 * unanswered > grants)
            LOG.warn(
                    "No UE was heard in {} of {} grants. If the server heard them, check that rf.tx-lead-slots is as it was in the cell",
                    unanswered,
                    grants);
    }
}
