package starling.common.uhd;

import java.time.Instant;
import starling.common.config.Cell;

/** A board's reference and time. Time is Unix time, so radios on different hosts agree on frame numbers. */
final class BoardClock {
    private static final double REFERENCE_SECONDS = 3;
    private static final double PPS_SECONDS = 2.2;

    /** Nearer to the half second than this, two hosts could round one edge to different seconds. */
    private static final long AMBIGUOUS_MILLIS = 50;

    private final Usrp usrp;
    private final BoardSettings settings;
    private final Block seconds = Block.word();
    private final Block fraction = Block.word();

    BoardClock(Usrp usrp, BoardSettings settings) {
        this.usrp = usrp;
        this.settings = settings;
    }

    void lockToReference() {
        long board = usrp.handle;
        String source = settings.source();
        usrp.confirm(
                "the clock source",
                source,
                LibUhd.uhd_usrp_set_clock_source(board, source, 0),
                (out, capacity) -> LibUhd.uhd_usrp_get_clock_source(board, 0, out, capacity));
        usrp.confirm(
                "the time source",
                source,
                LibUhd.uhd_usrp_set_time_source(board, source, 0),
                (out, capacity) -> LibUhd.uhd_usrp_get_time_source(board, 0, out, capacity));
        if (settings.reference() == Cell.Reference.INTERNAL) return;
        usrp.await(
                () -> usrp.sensor("ref_locked", out -> LibUhd.uhd_usrp_get_mboard_sensor(board, "ref_locked", 0, out)),
                REFERENCE_SECONDS,
                "it does not lock to the " + source + " 10 MHz. Check the cable and rf.reference;"
                        + " a fitted GPSDO blocks the external input");
    }

    /** Call it once the streamers exist, because making them rewrites the time. */
    void setFromHost() {
        if (settings.reference() == Cell.Reference.INTERNAL) {
            Instant now = Instant.now();
            usrp.check(
                    "set the time",
                    LibUhd.uhd_usrp_set_time_now(usrp.handle, now.getEpochSecond(), now.getNano() * 1e-9, 0));
            return;
        }
        awaitEdge();
        long next = secondOfEdge(System.currentTimeMillis()) + 1;
        long latched = lastEdge();
        usrp.check("set the time", LibUhd.uhd_usrp_set_time_next_pps(usrp.handle, next, 0, 0));
        awaitEdgeAfter(latched);
        if (lastEdge() != settings.time(next, 0) || secondOfEdge(System.currentTimeMillis()) != next) {
            throw new BoardException("it did not take the time at the next PPS edge. Check that the PPS is clean"
                    + " and that the host's clock is not being stepped");
        }
    }

    static long secondOfEdge(long hostMillis) {
        if (Math.abs(Math.floorMod(hostMillis, 1000) - 500) < AMBIGUOUS_MILLIS) {
            throw new BoardException("its PPS comes midway between the host's seconds, so hosts could disagree on"
                    + " frame numbers. Run NTP, and restart the PPS source or lock it to GPS");
        }
        return Math.floorDiv(hostMillis + 500, 1000);
    }

    private void awaitEdge() {
        awaitEdgeAfter(lastEdge());
    }

    private void awaitEdgeAfter(long latched) {
        usrp.await(
                () -> lastEdge() != latched,
                PPS_SECONDS,
                "it sees no " + settings.source() + " PPS. Check the cable, its level (1.8 to 5 V) and rf.reference");
    }

    private long lastEdge() {
        usrp.check(
                "read the PPS time",
                LibUhd.uhd_usrp_get_time_last_pps(usrp.handle, 0, seconds.address, fraction.address));
        return settings.time(seconds.asLong(), fraction.asDouble());
    }

    long now() {
        usrp.check("read the time", LibUhd.uhd_usrp_get_time_now(usrp.handle, 0, seconds.address, fraction.address));
        return settings.time(seconds.asLong(), fraction.asDouble());
    }
}
