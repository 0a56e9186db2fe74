package starling.server.operate.live;

import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.AirInterface;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;

/** One slot as the live page draws it: each UE's symbols, channel magnitude and delay profile. */
final class SlotView {
    private static final int MOST_POINTS = 1200;
    private static final int PROFILE_ANTENNAS = 16;

    private final Cell cell;
    private final Numerology numerology;
    private final SlotDecoder decoder;
    /** Whether the symbols have a stream for each port, and not one for each UE. */
    private final boolean byLayer;

    private final Fft fft;
    private final Signal bins;

    SlotView(Cell cell) {
        this.cell = cell;
        numerology = cell.numerology();
        decoder = new SlotDecoder(cell);
        byLayer = AirInterface.of(cell).shownStreams() == cell.ports();
        fft = Fft.ofSize(numerology.fftSize());
        bins = new Signal(numerology.fftSize());
    }

    void describe(Slot slot, Tuning tuning, Report report) {
        decoder.decode(slot, tuning);
        report.root()
                .put("slot", slot.number())
                .put("first_delay", -numerology.earlySamples())
                .put("magnitude_antenna", slot.antenna(0));
        report.root().put("block_mhz", PRB * cell.numerology().spacingHz() / 1e6);
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            ObjectNode json = report.ue(cell.ues().get(ue).name());
            int port = cell.ues().get(ue).firstPort();
            addPoints(byLayer ? port : ue, json.putArray("points"));
            ArrayNode magnitude = json.putArray("magnitude_db");
            for (int k = PRB / 2; k < numerology.subcarriers(); k += PRB) {
                magnitude.add(decibels(
                        channel(slot.antenna(0), port).at(k).power() / (IqFormat.UPLINK_UNIT * IqFormat.UPLINK_UNIT)));
            }
            addDelayProfile(slot, port, json.putArray("delay_db"));
        }
    }

    private void addPoints(int stream, ArrayNode points) {
        int symbols = cell.slot().dataSymbols();
        for (int row = stream * symbols; row < (stream + 1) * symbols; row++) {
            Signal symbol = decoder.symbols()[row];
            for (int k = 0; k < symbol.length() && points.size() < 2 * MOST_POINTS; k++) {
                if (symbol.re[k] != 0 || symbol.im[k] != 0)
                    points.add(rounded(symbol.re[k])).add(rounded(symbol.im[k]));
            }
        }
    }

    private Signal channel(int antenna, int port) {
        return decoder.channel()[antenna * cell.ports() + port];
    }

    /** Over the cyclic prefix, relative to its peak. A Hann taper keeps the band's edges from ringing. */
    private void addDelayProfile(Slot slot, int port, ArrayNode out) {
        double[] power = new double[numerology.prefixSamples(1)];
        for (int row = 0; row < Math.min(PROFILE_ANTENNAS, slot.rows()); row++) {
            Signal h = channel(slot.antenna(row), port);
            bins.clear();
            for (int k = 0; k < h.length(); k++)
                bins.set(k, h.at(k).times(Math.pow(Math.sin(Math.PI * (k + 0.5) / h.length()), 2)));
            fft.inverse(bins);
            for (int i = 0; i < power.length; i++)
                power[i] += bins.at(Math.floorMod(i - numerology.earlySamples(), bins.length()))
                        .power();
        }
        double peak = Math.max(Double.MIN_NORMAL, Arrays.stream(power).max().orElse(0));
        for (double value : power) out.add(decibels(value / peak));
    }

    private static double decibels(double power) {
        return rounded(Decibels.of(Math.max(1e-6, power)));
    }

    private static double rounded(double value) {
        return Math.rint(value * 1000) / 1000;
    }
}
