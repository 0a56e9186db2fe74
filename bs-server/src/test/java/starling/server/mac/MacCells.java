package starling.server.mac;

import java.util.Collections;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;

/** The settings of a small scheduled cell, which is never run. */
final class MacCells {
    private MacCells() {}

    static Cell cell(int ues) {
        return CellFiles.load(
                "rapro",
                List.of(
                        "cell.fft-size=256",
                        "cell.subcarriers=144",
                        "radios=[{antennas: 4}]",
                        "ues=" + Collections.nCopies(ues, "{antennas: 1, uplink: qam64, downlink: qam64}"),
                        "coding.scheme=ldpc",
                        "mac.scheduler=fair",
                        "downlink.precoder=zf"));
    }
}
