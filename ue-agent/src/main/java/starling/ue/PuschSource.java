package starling.ue;

import starling.common.cell.Cell;
import starling.common.link.FixedLinkEnd;
import starling.common.phy.coding.BlockHeader;
import starling.common.phy.dsp.Signal;
import starling.common.phy.nr.CarrierPhase;
import starling.common.phy.nr.Grant;
import starling.common.phy.nr.PuschFormat;
import starling.common.phy.nr.PuschModulator;

/** An NR UE's PUSCH. Each layer has an antenna, and they share the UE's power. */
final class PuschSource implements UplinkSource {
    private final Grant grant;
    private final PuschModulator modulator;
    private final CarrierPhase carrierPhase;
    private final Signal subcarriers;

    private final FixedLinkEnd link;
    private final BlockHeader block;

    /** Where the first transmission of the block in hand is due. */
    private long firstSlot = Long.MIN_VALUE;

    PuschSource(Cell cell, int index, FixedLinkEnd link) {
        this.link = link;
        block = new BlockHeader(link.sentFormat().bits.slotBytes());
        grant = cell.grants().get(index);
        modulator = new PuschModulator(new PuschFormat(grant), cell.numerology());
        carrierPhase = cell.carrierPhase();
        subcarriers = new Signal(cell.numerology().subcarriers());
    }

    @Override
    public void fill(long slot, UeMac.Role role, Sink sink) {
        int earlierTries = Math.floorMod(slot, grant.tries());
        if (firstSlot != slot - earlierTries) {
            firstSlot = slot - earlierTries;
            // A block that has missed its first transmission may not be decodable, so packets wait for the next.
            link.fill(firstSlot, block, earlierTries == 0);
        }
        Signal[][] grid = modulator.modulate(slot, block.block, earlierTries);
        for (int layer = 0; layer < grid.length; layer++) {
            for (int symbol = grant.symbols().first(); symbol < grant.symbols().end(); symbol++) {
                grid[layer][symbol].copyTo(0, subcarriers, 0, subcarriers.length());
                subcarriers.scale((float) (1 / Math.sqrt(grid.length)));
                carrierPhase.apply(slot, symbol, subcarriers);
                sink.send(layer, symbol, subcarriers);
            }
        }
    }
}
