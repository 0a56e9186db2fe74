package starling.ue;

import starling.common.device.Device;
import starling.common.dsp.Signal;
import starling.common.fbmc.FbmcLayout;
import starling.common.fbmc.FilterBank;
import starling.common.fbmc.Oqam;

/** The FBMC receiver, on the UE's first antenna. It has no equaliser, because the server has prefiltered. */
final class FbmcCombiner implements Combiner {
    private final FilterBank bank;
    private final Oqam oqam;
    private final Signal[] symbols;

    FbmcCombiner(FbmcLayout layout) {
        bank = new FilterBank(layout);
        oqam = new Oqam(layout);
        symbols = Signal.array(1, layout.qamSymbols());
    }

    @Override
    public Signal[] combine(SlotWindow window, Device device) {
        oqam.receive(bank, window.samples(0), symbols[0]);
        return symbols;
    }
}
