package starling.ue;

import starling.common.cell.Cell;
import starling.common.link.FixedLinkEnd;
import starling.common.link.LinkEnd;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;

/** Turns a UE's uplink symbols into the samples of a burst. */
public final class UplinkTransmitter {
    private final int fftSize;
    private final UplinkSource source;
    private final UplinkSource.Sink sink = this::modulate;
    private final Ofdm ofdm;
    private final Signal subcarriers;
    private final Signal[] burst;
    private double delaySamples;
    private float amplitude;

    /** Sends only the test pattern, and does not adapt. */
    public UplinkTransmitter(Cell cell, int index) {
        this(cell, index, FixedLinkEnd.unanswered(cell.uplinkFormat(index)));
    }

    UplinkTransmitter(Cell cell, int index, LinkEnd link) {
        Numerology numerology = cell.numerology();
        fftSize = numerology.fftSize();
        source = cell.isNr() ? new PuschSource(cell, index, (FixedLinkEnd) link) : new PilotsAndData(cell, index, link);
        ofdm = new Ofdm(numerology);
        subcarriers = new Signal(numerology.subcarriers());
        burst = Signal.array(
                cell.ues().get(index).antennas(),
                numerology.symbolStart(cell.slot().uplinkEnd()));
    }

    /** The samples from the slot's start on, delayed by a fraction of a sample. Valid until the next call. */
    public Signal[] burst(long slot, double fraction) {
        return burst(slot, fraction, UeMac.Role.DATA, 1);
    }

    Signal[] burst(long slot, double fraction, UeMac.Role role, float gain) {
        delaySamples = fraction;
        amplitude = gain;
        for (int antenna = 0; role != UeMac.Role.DATA && antenna < burst.length; antenna++) burst[antenna].clear();
        source.fill(slot, role, sink);
        return burst;
    }

    private void modulate(int antenna, int position, Signal symbol) {
        symbol.copyTo(0, subcarriers, 0, subcarriers.length());
        if (amplitude != 1) subcarriers.scale(amplitude);
        Phases.delay(subcarriers, delaySamples, fftSize);
        ofdm.modulate(subcarriers, position, burst[antenna], 0);
    }
}
