package starling.ue;

import static starling.common.frame.Numerology.BLOCK;

import starling.common.config.Cell;
import starling.common.dsp.Ofdm;
import starling.common.dsp.Signal;
import starling.common.frame.LinkBits;
import starling.common.frame.Numerology;
import starling.common.frame.PilotSequence;
import starling.common.frame.SlotFormat;

/** Builds a UE's uplink: comb pilots from each antenna, and the scrambled test pattern from the first. */
public final class UplinkTransmitter {
    private final SlotFormat format;
    private final int firstPort;
    private final LinkBits link;
    private final Ofdm ofdm;
    private final Signal pilot;
    private final Signal subcarriers;
    private final byte[] bits;
    private final Signal[] burst;

    public UplinkTransmitter(Cell cell, int index) {
        Numerology numerology = cell.numerology();
        format = cell.slot();
        firstPort = cell.ues().get(index).firstPort();
        link = cell.uplinkBits(index);
        ofdm = new Ofdm(numerology);
        pilot = PilotSequence.of(cell.id(), numerology.subcarriers());
        subcarriers = new Signal(numerology.subcarriers());
        bits = new byte[link.slotBytes()];
        burst = Signal.array(cell.ues().get(index).antennas(), numerology.symbolStart(format.uplinkEnd()));
        for (int antenna = 0; antenna < burst.length; antenna++) modulatePilot(antenna);
    }

    private void modulatePilot(int antenna) {
        int port = firstPort + antenna;
        subcarriers.clear();
        for (int k = port % BLOCK; k < subcarriers.length(); k += BLOCK) pilot.copyTo(k, subcarriers, k, 1);
        ofdm.modulate(subcarriers, format.uplinkPosition(port / BLOCK), burst[antenna], 0);
    }

    /** The samples from the slot's start on, valid until the next call. */
    public Signal[] burst(long slot) {
        link.scrambledPattern(slot, bits);
        for (int symbol = 0; symbol < format.dataSymbols(); symbol++) {
            link.modulation().map(bits, symbol * link.symbolBytes(), subcarriers);
            ofdm.modulate(subcarriers, format.uplinkPosition(format.pilotSymbols() + symbol), burst[0], 0);
        }
        return burst;
    }
}
