package starling.ue;

import starling.common.phy.dsp.Signal;

/** The symbols that a UE sends in a slot, by one air interface or the other. */
interface UplinkSource {
    /** Takes a symbol for one of the UE's antennas, and does not change it. */
    interface Sink {
        void send(int antenna, int position, Signal subcarriers);
    }

    void fill(long slot, UeMac.Role role, Sink sink);
}
