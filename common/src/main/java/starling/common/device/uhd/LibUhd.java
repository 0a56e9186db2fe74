package starling.common.device.uhd;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.platform.InputException;

/** libuhd's C API, loaded on first use. Pointers and size_t are longs and bool is a byte, so no call allocates. */
final class LibUhd {
    static final int NO_DEVICE = 11;
    static final int NOT_IMPLEMENTED = 20;

    private static final String LIBRARY_VARIABLE = "STARLING_LIBUHD";
    private static final String NO_FILE = ": cannot open shared object file";

    private static boolean loaded;

    private LibUhd() {}

    /** Throws {@link InputException}, with the loader's reason, if the library does not load. */
    static synchronized void require() {
        if (loaded) return;
        if (Native.POINTER_SIZE != Long.BYTES) throw new InputException("a uhd: device needs a 64-bit Java");
        Native.register(LibUhd.class, library());
        loaded = true;
    }

    private static NativeLibrary library() {
        String chosen = System.getenv(LIBRARY_VARIABLE);
        // The bare name comes only with the headers; the C API is the same in all of these versions.
        List<String> files = chosen != null
                ? List.of(chosen)
                : Stream.concat(
                                Stream.of("libuhd.so"),
                                IntStream.rangeClosed(1, 10).mapToObj(n -> "libuhd.so.4." + (11 - n) + ".0"))
                        .toList();
        String reason = "";
        for (String file : files) {
            try {
                return NativeLibrary.getInstance(file);
            } catch (UnsatisfiedLinkError e) {
                String said = loadersReason(e);
                // A library that is there and does not load says more than the names that are not there.
                if (reason.isEmpty()
                        || (reason.startsWith(files.get(0) + NO_FILE) && !said.startsWith(file + NO_FILE))) {
                    reason = said;
                }
            }
        }
        throw new InputException(
                "a uhd: device needs libuhd, which cannot be loaded: " + reason + ". " + advice(reason));
    }

    /** JNA lists each of its attempts on a line, below a heading. */
    private static String loadersReason(UnsatisfiedLinkError error) {
        List<String> lines = String.valueOf(error.getMessage()).lines().toList();
        return lines.stream()
                .skip(1)
                .filter(line -> !line.contains(NO_FILE) && !line.startsWith("Native library"))
                .findFirst()
                .orElse(lines.get(Math.min(1, lines.size() - 1)));
    }

    private static String advice(String reason) {
        if (reason.contains("GLIBCXX") || reason.contains("CXXABI")) {
            return "It needs a newer libstdc++ than Java has loaded; set LD_PRELOAD to the libstdc++.so.6 that came with it";
        }
        return "Install UHD 4 (Debian and Ubuntu: apt install libuhd-dev uhd-host), or set " + LIBRARY_VARIABLE
                + " to the library's path";
    }

    static native int uhd_get_last_error(long textOut, long capacity);

    static native int uhd_usrp_find(String arguments, long stringsAddress);

    static native int uhd_string_vector_make(long handleOut);

    static native int uhd_string_vector_free(long handleAddress);

    static native int uhd_string_vector_size(long strings, long countOut);

    static native int uhd_string_vector_at(long strings, long index, long textOut, long capacity);

    static native int uhd_meta_range_make(long handleOut);

    static native int uhd_meta_range_free(long handleAddress);

    static native int uhd_meta_range_start(long range, long valueOut);

    static native int uhd_meta_range_stop(long range, long valueOut);

    static native int uhd_meta_range_step(long range, long valueOut);

    static native int uhd_usrp_make(long handleOut, String arguments);

    static native int uhd_usrp_free(long handleAddress);

    static native int uhd_usrp_last_error(long handle, long textOut, long capacity);

    static native int uhd_usrp_set_clock_source(long usrp, String source, long board);

    static native int uhd_usrp_get_clock_source(long usrp, long board, long textOut, long capacity);

    static native int uhd_usrp_set_time_source(long usrp, String source, long board);

    static native int uhd_usrp_get_time_source(long usrp, long board, long textOut, long capacity);

    static native int uhd_usrp_get_mboard_sensor(long usrp, String name, long board, long sensorAddress);

    static native int uhd_usrp_get_master_clock_rate(long usrp, long board, long hertzOut);

    static native int uhd_usrp_get_time_now(long usrp, long board, long secondsOut, long fractionOut);

    static native int uhd_usrp_get_time_last_pps(long usrp, long board, long secondsOut, long fractionOut);

    static native int uhd_usrp_set_time_now(long usrp, long seconds, double fraction, long board);

    static native int uhd_usrp_set_time_next_pps(long usrp, long seconds, double fraction, long board);

    static native int uhd_usrp_get_rx_num_channels(long usrp, long countOut);

    static native int uhd_usrp_set_rx_rate(long usrp, double hertz, long channel);

    static native int uhd_usrp_get_rx_rate(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_set_rx_bandwidth(long usrp, double hertz, long channel);

    static native int uhd_usrp_get_rx_bandwidth(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_get_rx_bandwidth_range(long usrp, long channel, long range);

    static native int uhd_usrp_get_rx_gain_range(long usrp, String stage, long channel, long range);

    static native int uhd_usrp_set_rx_dc_offset_enabled(long usrp, byte tracking, long channel);

    static native int uhd_usrp_set_rx_freq(long usrp, long request, long channel, long resultOut);

    static native int uhd_usrp_get_rx_freq(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_set_rx_gain(long usrp, double decibels, long channel, String stage);

    static native int uhd_usrp_get_rx_gain(long usrp, long channel, String stage, long decibelsOut);

    static native int uhd_usrp_set_rx_antenna(long usrp, String port, long channel);

    static native int uhd_usrp_get_rx_antenna(long usrp, long channel, long textOut, long capacity);

    static native int uhd_usrp_get_rx_sensor(long usrp, String name, long channel, long sensorAddress);

    static native int uhd_usrp_get_rx_stream(long usrp, long arguments, long streamer);

    static native int uhd_rx_streamer_make(long handleOut);

    static native int uhd_rx_streamer_free(long handleAddress);

    static native int uhd_rx_streamer_last_error(long handle, long textOut, long capacity);

    static native int uhd_usrp_get_tx_num_channels(long usrp, long countOut);

    static native int uhd_usrp_set_tx_rate(long usrp, double hertz, long channel);

    static native int uhd_usrp_get_tx_rate(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_set_tx_bandwidth(long usrp, double hertz, long channel);

    static native int uhd_usrp_get_tx_bandwidth(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_get_tx_bandwidth_range(long usrp, long channel, long range);

    static native int uhd_usrp_get_tx_gain_range(long usrp, String stage, long channel, long range);

    static native int uhd_usrp_set_tx_freq(long usrp, long request, long channel, long resultOut);

    static native int uhd_usrp_get_tx_freq(long usrp, long channel, long hertzOut);

    static native int uhd_usrp_set_tx_gain(long usrp, double decibels, long channel, String stage);

    static native int uhd_usrp_get_tx_gain(long usrp, long channel, String stage, long decibelsOut);

    static native int uhd_usrp_set_tx_antenna(long usrp, String port, long channel);

    static native int uhd_usrp_get_tx_antenna(long usrp, long channel, long textOut, long capacity);

    static native int uhd_usrp_get_tx_sensor(long usrp, String name, long channel, long sensorAddress);

    static native int uhd_usrp_get_tx_stream(long usrp, long arguments, long streamer);

    static native int uhd_tx_streamer_make(long handleOut);

    static native int uhd_tx_streamer_free(long handleAddress);

    static native int uhd_tx_streamer_last_error(long handle, long textOut, long capacity);

    static native int uhd_rx_streamer_issue_stream_cmd(long streamer, long command);

    static native int uhd_rx_streamer_recv(
            long streamer,
            long buffers,
            long count,
            long metadataAddress,
            double timeoutSeconds,
            byte onePacket,
            long countOut);

    static native int uhd_tx_streamer_send(
            long streamer, long buffers, long count, long metadataAddress, double timeoutSeconds, long countOut);

    static native int uhd_tx_streamer_recv_async_msg(
            long streamer, long metadataAddress, double timeoutSeconds, long validOut);

    static native int uhd_rx_metadata_make(long handleOut);

    static native int uhd_rx_metadata_free(long handleAddress);

    static native int uhd_rx_metadata_error_code(long metadata, long codeOut);

    static native int uhd_rx_metadata_time_spec(long metadata, long secondsOut, long fractionOut);

    static native int uhd_tx_metadata_make(
            long handleOut, byte timed, long seconds, double fraction, byte startsBurst, byte endsBurst);

    static native int uhd_tx_metadata_free(long handleAddress);

    static native int uhd_async_metadata_make(long handleOut);

    static native int uhd_async_metadata_free(long handleAddress);

    static native int uhd_async_metadata_event_code(long metadata, long codeOut);

    static native int uhd_sensor_value_make_from_bool(
            long handleOut, String name, byte value, String whenTrue, String whenFalse);

    static native int uhd_sensor_value_free(long handleAddress);

    static native int uhd_sensor_value_to_bool(long sensor, long valueOut);
}
