package starling.server.ingest;

import starling.common.fronthaul.Arrivals;

/** Which antennas a slot waits for. One that has sent nothing is not waited for again until it is heard. */
final class Attendance {
    private final boolean[] absent;
    private int absentCount;

    Attendance(int antennas) {
        absent = new boolean[antennas];
    }

    void mark(int antenna, boolean isAbsent) {
        if (absent[antenna] != isAbsent) absentCount += isAbsent ? 1 : -1;
        absent[antenna] = isAbsent;
    }

    boolean isSatisfiedBy(Arrivals arrivals) {
        if (absentCount == 0 || arrivals.completeAntennas() == 0) return arrivals.isComplete();
        if (arrivals.completeAntennas() < absent.length - absentCount) return false;
        for (int antenna = 0; antenna < absent.length; antenna++) {
            if (!absent[antenna] && !arrivals.isComplete(antenna)) return false;
        }
        return true;
    }
}
