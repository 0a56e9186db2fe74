package starling.server.channel.estimation;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Numerology;

/** What changes slowly about the uplink. It is never modified once made, so threads share it freely. */
public final class ChannelStatistics {
    private static final double GUESSED_SNR = 250;

    private final double[] noise;
    private final double[][] snr;
    private final DelayWindow[] windows;
    private final Map<Integer, DcPilot> dcPilots;
    private final Map<Integer, JammedPilots> jammedPilots;
    private final OptionalDouble fixedSnrDb;
    private final double meanNoise;
    private final boolean interfered;

    /** By UE and antenna; empty unless the cell is cell-free. */
    private final boolean[][] serving;

    /** By UE, for those whose slot has pilots at several times. */
    private final Map<Integer, Movement> movements;

    /** What changes a UE's channel within a slot: its carrier's offset, and the largest Doppler shift around that. */
    public record Movement(double offsetHz, double dopplerHz) {}

    /** For pilots with neither spoiled ones among them nor radios that serve only some UEs. */
    public ChannelStatistics(
            double[] noise,
            double[][] snr,
            DelayWindow[] windows,
            OptionalDouble fixedSnrDb,
            boolean interfered,
            Map<Integer, Movement> movements) {
        this(noise, snr, windows, Map.of(), Map.of(), fixedSnrDb, new boolean[0][], interfered, movements);
    }

    /** Noise is a variance in wire units by antenna, NaN for one never heard; SNR is by antenna and port. */
    ChannelStatistics(
            double[] noise,
            double[][] snr,
            DelayWindow[] windows,
            Map<Integer, DcPilot> dcPilots,
            Map<Integer, JammedPilots> jammedPilots,
            OptionalDouble fixedSnrDb,
            boolean[][] serving,
            boolean interfered,
            Map<Integer, Movement> movements) {
        this.movements = movements;
        this.interfered = interfered;
        this.serving = serving;
        meanNoise = Arrays.stream(noise).filter(Double::isFinite).average().orElse(1);
        this.noise = noise;
        this.snr = snr;
        this.windows = windows;
        this.dcPilots = dcPilots;
        this.jammedPilots = jammedPilots;
        this.fixedSnrDb = fixedSnrDb;
    }

    /** Steps of 3 dB cost no accuracy, and let antennas share their filters. */
    public static double toDesignSnrDb(double snr) {
        return 3 * Math.rint(Math.max(-9, Math.min(60, Decibels.of(snr))) / 3) + 0.0;
    }

    /**
     * The same with a guess for each port that is silent, for the few slots between a UE's first and its measurement. A
     * filter for silence would shrink its channel, and leave its signal as interference to the others.
     */
    Optional<ChannelStatistics> readyForSilentPorts(Numerology numerology) {
        int[] silent = IntStream.range(0, windows.length)
                .filter(port -> meanSnrDb(port) < 0)
                .toArray();
        if (silent.length == 0) return Optional.empty();
        DelayWindow[] guessedWindows = windows.clone();
        double[][] guessedSnr = Arrays.stream(snr).map(double[]::clone).toArray(double[][]::new);
        for (int port : silent) {
            guessedWindows[port] = new DelayWindow(-numerology.earlySamples() / 2.0, numerology.prefixSamples(1) / 2.0);
            for (double[] antenna : guessedSnr) antenna[port] = GUESSED_SNR;
        }
        return Optional.of(new ChannelStatistics(
                noise, guessedSnr, guessedWindows, dcPilots, jammedPilots, fixedSnrDb, serving, interfered, movements));
    }

    int antennas() {
        return noise.length;
    }

    public Optional<Movement> movement(int ue) {
        return Optional.ofNullable(movements.get(ue));
    }

    public boolean knows(int antenna) {
        return !Double.isNaN(noise[antenna]);
    }

    /** The array's mean stands in for an antenna that has never been heard. */
    public double noiseVariance(int antenna) {
        return knows(antenna) ? noise[antenna] : meanNoise;
    }

    public double meanNoiseVariance() {
        return meanNoise;
    }

    public boolean isCellFree() {
        return serving.length > 0;
    }

    public boolean serves(int antenna, int ue) {
        return !isCellFree() || serving[ue][antenna];
    }

    public double snr(int antenna, int port) {
        return snr[antenna][port];
    }

    /** The port's SNR on one antenna, averaged over the array. */
    public double meanSnrDb(int port) {
        return Decibels.of(Math.max(
                1e-6,
                IntStream.range(0, noise.length)
                        .filter(this::knows)
                        .mapToDouble(antenna -> snr[antenna][port])
                        .average()
                        .orElse(0)));
    }

    public double designSnrDb(int antenna, int port) {
        if (fixedSnrDb.isPresent()) return fixedSnrDb.getAsDouble();
        // Interference in the estimates keeps its direction, and can be nulled, only if all antennas have the same
        // filter.
        return toDesignSnrDb(interfered ? Decibels.toPower(meanSnrDb(port)) : snr[antenna][port]);
    }

    /** Whether the noise was measured under interference, and leaves it out. */
    public boolean isInterfered() {
        return interfered;
    }

    Optional<DcPilot> dcPilot(int port) {
        return Optional.ofNullable(dcPilots.get(port));
    }

    Optional<JammedPilots> jammedPilots(int port) {
        return Optional.ofNullable(jammedPilots.get(port));
    }

    /** Whether a carrier or a DC offset spoils one of the port's pilots, which is then rebuilt from its neighbours. */
    public boolean hasCarrierLeak(int port) {
        return dcPilots.containsKey(port);
    }

    public DelayWindow window(int port) {
        return windows[port];
    }
}
