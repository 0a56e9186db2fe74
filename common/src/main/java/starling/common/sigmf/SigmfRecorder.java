package starling.common.sigmf;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import starling.common.InputException;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.dsp.Signal;

/** Records all that another device delivers, and closes it in the end. */
public final class SigmfRecorder implements Device {
    private final Device device;
    private final SigmfFiles files;
    private final SigmfWriter writer;
    private final double[] gainOffsetsDb;
    private final long[] gainRequests;
    private boolean closed;

    /** Replaces the files if they exist. */
    public SigmfRecorder(Device device, SigmfFiles files, Cell cell, int antennas) {
        this.device = device;
        this.files = files;
        gainOffsetsDb = new double[antennas];
        gainRequests = new long[antennas];
        try {
            writer = new SigmfWriter(
                    files, cell.numerology().sampleRateHz(), antennas, cell.rf().frequencyHz(), device.now());
        } catch (IOException e) {
            device.close();
            throw InputException.cannot("write the recording", files.data(), e);
        }
    }

    @Override
    public boolean isLockStep() {
        return device.isLockStep();
    }

    @Override
    public long now() {
        return device.now();
    }

    @Override
    public Reception receive(long time, Signal[] samples) {
        Reception reception = device.receive(time, samples);
        synchronized (this) {
            if (closed || reception == Reception.ENDED) return Reception.ENDED;
            if (reception == Reception.GAP) writer.noteGap(time, samples[0].length(), device.now());
            try {
                writer.append(time, samples);
            } catch (IOException e) {
                throw failure(e);
            }
        }
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        device.transmit(time, samples);
    }

    @Override
    public double offsetReceiveGain(int antenna, double decibels) {
        double offsetDb = device.offsetReceiveGain(antenna, decibels);
        synchronized (this) {
            if (offsetDb != gainOffsetsDb[antenna]) writer.noteGain(antenna, gainRequests[antenna], offsetDb);
            gainRequests[antenna]++;
            gainOffsetsDb[antenna] = offsetDb;
        }
        return offsetDb;
    }

    @Override
    public Map<String, Long> counters() {
        return device.counters();
    }

    @Override
    public void close() {
        device.close();
        synchronized (this) {
            if (closed) return;
            closed = true;
            try {
                writer.close();
            } catch (IOException e) {
                throw failure(e);
            }
        }
    }

    private UncheckedIOException failure(IOException cause) {
        return new UncheckedIOException(
                "cannot write the recording " + files.data() + ": " + cause.getMessage(), cause);
    }
}
