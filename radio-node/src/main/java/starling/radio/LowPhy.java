package starling.radio;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.SlotFormat;
import starling.common.phy.nr.CarrierPhase;

/** A radio's signal processing: cyclic prefix, FFT and scaling, between a slot's time samples and its wire grid. */
public final class LowPhy {
    private final SlotFormat format;
    private final int[] uplinkPositions;
    private final Ofdm ofdm;
    private final CarrierPhase carrierPhase;
    private final Signal subcarriers;
    private final WireGrid scratch;
    private final @Nullable FbmcModulator fbmc;

    /** The slot from its start to the end of its last uplink symbol. */
    public final Signal[] received;

    public final WireGrid uplink;
    public final WireGrid downlink;

    /** The slot from its first downlink symbol to the end of its last. */
    public final Signal[] burst;

    public LowPhy(Cell cell, int antennas) {
        Numerology numerology = cell.numerology();
        IqFormat iq = cell.fronthaul().iq();
        int downlinkPrbs = cell.downlinkPrbs();
        fbmc = cell.isFbmc() ? new FbmcModulator(cell) : null;
        carrierPhase = cell.carrierPhase();
        format = cell.slot();
        uplinkPositions = IntStream.range(0, format.uplinkSymbols())
                .map(format::uplinkPosition)
                .toArray();
        ofdm = new Ofdm(numerology);
        subcarriers = new Signal(numerology.subcarriers());
        scratch = WireGrid.scratch(Math.max(numerology.prbs(), downlinkPrbs));
        received = Signal.array(antennas, numerology.symbolStart(format.uplinkEnd()));
        uplink = new WireGrid(antennas, format.uplinkSymbols(), numerology.prbs(), iq);
        downlink = new WireGrid(antennas, format.downlinkSymbols(), downlinkPrbs, iq);
        burst = Signal.array(
                antennas,
                numerology.symbolStart(format.downlinkEnd()) - numerology.symbolStart(format.downlinkStart()));
    }

    /** Fills {@link #uplink} from {@link #received}, and returns how many samples were clipped. */
    public int demodulate(long slot) {
        return demodulate(slot, received, uplinkPositions, uplink);
    }

    /** The same for any symbols of samples that start with the slot. */
    int demodulate(long slot, Signal[] samples, int[] positions, WireGrid grid) {
        int clipped = 0;
        for (int antenna = 0; antenna < samples.length; antenna++) {
            for (int symbol = 0; symbol < positions.length; symbol++) {
                ofdm.demodulate(samples[antenna], 0, positions[symbol], subcarriers);
                carrierPhase.remove(slot, positions[symbol], subcarriers);
                clipped += grid.write(antenna, symbol, subcarriers, IqFormat.UPLINK_UNIT, scratch);
            }
        }
        return clipped;
    }

    /** Fills {@link #burst} from {@link #downlink}. */
    public void modulate() {
        for (int antenna = 0; antenna < burst.length; antenna++) {
            if (fbmc != null) fbmc.modulate(downlink, antenna, burst[antenna]);
            // Beside an FBMC burst, only the reference is OFDM.
            int first = fbmc == null ? 0 : format.downlinkDataSymbols();
            for (int symbol = first; symbol < format.downlinkSymbols(); symbol++) {
                downlink.read(antenna, symbol, 1 / IqFormat.DOWNLINK_UNIT, subcarriers, scratch);
                ofdm.modulate(subcarriers, format.downlinkPosition(symbol), burst[antenna], format.downlinkStart());
            }
        }
    }
}
