package starling.server;

import java.util.BitSet;
import starling.common.fronthaul.WireGrid;

/** Makes a downlink slot from the uplink slot that its thread has last received. */
interface Transmitter {
    /** The samples are valid until the next call. It also sets the antennas that have something to send. */
    WireGrid precode(int wireSlot, BitSet serving);
}
