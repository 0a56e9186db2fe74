package starling.server.operate.recording;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collections;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelSample;
import starling.common.fronthaul.capture.ChannelRecordPlan;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.AirInterface;
import starling.server.operate.inspect.SlotDecoder;

/** Estimates a copied slot's channel again, at the recording's frequencies. */
final class SampleEstimator {
    final ChannelLayout layout;

    private final SlotDecoder decoder;
    private final double slotSeconds;
    private final int carrier;
    private final int step;

    SampleEstimator(Cell cell, ChannelRecordPlan plan) {
        decoder = new SlotDecoder(cell);
        slotSeconds = cell.frames().slotNanos() / 1e9;
        carrier = cell.numerology().subcarriers() / 2;
        step = plan.spacingSubcarriers();
        layout = new ChannelLayout(
                IntStream.range(0, cell.ues().size())
                        .boxed()
                        .flatMap(ue -> Collections.nCopies(cell.ues().get(ue).antennas(), ue).stream())
                        .toList(),
                cell.antennas(),
                carrier / step + 1 + (carrier - 1) / step,
                (double) step * cell.numerology().spacingHz(),
                plan.intervalSlots() * cell.frames().slotNanos() / 1e6,
                cell.rf().carrierHz(),
                cell.rf().overTheAir()
                        || cell.isScheduled()
                        || AirInterface.of(cell).keepsCarrierOffsets());
    }

    void estimate(SlotCopy copy, ChannelSample sample) {
        Tuning tuning = requireNonNull(copy.tuning);
        decoder.decode(copy.slot, tuning);
        sample.seconds = copy.count * slotSeconds;
        sample.unixSeconds = copy.unixMillis / 1e3;
        sample.wireSlot = copy.slot.number();
        Arrays.fill(sample.antennaPresent, false);
        for (int row = 0; row < copy.slot.rows(); row++) sample.antennaPresent[copy.slot.antenna(row)] = true;
        for (int port = 0; port < layout.ports(); port++)
            sample.portHeard[port] = (copy.heardUes >> layout.portUes().get(port) & 1) != 0;
        for (int antenna = 0; antenna < layout.antennas(); antenna++) {
            sample.noise[antenna] = (float) tuning.statistics().noiseVariance(antenna);
            if (copy.calibration == null) sample.calibration[antenna].clear();
            else copy.calibration.factors(antenna, step, sample.calibration[antenna]);
            for (int port = 0; port < layout.ports(); port++) {
                Signal response = sample.response(port, antenna);
                if (sample.has(port, antenna)) pick(decoder.channel()[antenna * layout.ports() + port], response);
                else response.clear();
                // A replayed UE divides its power between its layers again.
                response.scale((float) Math.sqrt(
                        copy.slot.plan().grants().layers(layout.portUes().get(port))));
            }
        }
    }

    private void pick(Signal band, Signal points) {
        for (int i = 0, k = carrier % step; i < points.length(); i++, k += step) {
            points.re[i] = band.re[k];
            points.im[i] = band.im[k];
        }
    }
}
