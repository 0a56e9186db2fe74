package starling.deploy.doctor;

import starling.common.cell.Cell;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Grant;
import starling.server.compute.tile.ExpectationPropagation;

/**
 * An estimate of the cores that the server keeps busy at the air rate with the vector backend. It scales times measured
 * on one AVX2 core at 1200 subcarriers in proportion to antennas, streams and subcarriers. Wider vectors get no credit.
 */
record CoreDemand(double ingest, double workers) {
    private static final double DATA_SLOTS_PER_SECOND = Frames.STARLING.dataSlotsPerSecond();

    private static final double MEASURED_SUBCARRIERS = 1200;
    private static final double MEASURED_UPLINK_SYMBOLS = 3;
    private static final double MEASURED_LANES = 8;

    // The line through 160 us at 16 x 4 and 2770 us at 128 x 12.
    private static final double UPLINK_FIXED_MICROS = 47;
    private static final double UPLINK_MICROS_PER_PAIR = 2610.0 / (128 * 12 - 16 * 4);
    private static final double DECODE_MICROS_PER_UE = 26;

    // What ep adds: 2700 us for 12 UEs and two data symbols, taken to grow with the square of the UEs.
    private static final double EP_MICROS_PER_SYMBOL_AND_UE_PAIR = 2700.0 / (2 * 12 * 12);

    // The same through 240 us and 3230 us.
    private static final double DOWNLINK_FIXED_MICROS = 110;
    private static final double DIRECT_MICROS_PER_PAIR = 2990.0 / (128 * 12 - 16 * 4);
    private static final double OWN_NULLS_MICROS_PER_PAIR = 11_200.0 / (128 * 12);
    private static final double FBMC_MICROS_PER_PAIR = 25_400.0 / (128 * 12);

    private static final double UPLINK_INGEST_PER_ANTENNA = 0.18 / 16;
    /** Workers pay for sending the downlink. */
    private static final double SEND_MICROS_PER_ANTENNA = 6;

    // For each of NR's resource elements, from 64 x 12 and 4 x 2 on a still channel with one decoder iteration.
    private static final double NR_NANOS_PER_ANTENNA = 1.4;
    private static final double NR_NANOS_PER_LAYER = 7.5;
    private static final double NR_NANOS_PER_PAIR = 0.29;

    static CoreDemand of(Cell cell, int lanes) {
        if (cell.isNr()) return ofNr(cell, lanes);
        double band = cell.numerology().subcarriers()
                / MEASURED_SUBCARRIERS
                / cell.fronthaul().servers().size();
        double uplinkMicros = UPLINK_FIXED_MICROS
                + UPLINK_MICROS_PER_PAIR * cell.antennas() * cell.ues().size()
                + epMicros(cell)
                + (cell.coding().ldpc() ? DECODE_MICROS_PER_UE * cell.ues().size() : 0);
        double slotMicros = (uplinkMicros + downlinkMicros(cell)) * band * Math.max(1, MEASURED_LANES / lanes);
        return new CoreDemand(
                cell.antennas() * band * UPLINK_INGEST_PER_ANTENNA, slotMicros * 1e-6 * DATA_SLOTS_PER_SECOND);
    }

    private static CoreDemand ofNr(Cell cell, int lanes) {
        double symbolsPerSecond = Frames.NR_SYMBOLS
                * cell.frames().dataSlotsPerSecond()
                / cell.fronthaul().servers().size();
        double elements = symbolsPerSecond * cell.numerology().subcarriers();
        double layers = cell.grants().stream().mapToDouble(Grant::elements).sum()
                / (Frames.NR_SYMBOLS * cell.numerology().subcarriers());
        double nanos = NR_NANOS_PER_ANTENNA * cell.antennas()
                + layers * (NR_NANOS_PER_LAYER + NR_NANOS_PER_PAIR * cell.antennas());
        if (cell.uplink().detector().equals(ExpectationPropagation.NAME))
            nanos += 1e3 * EP_MICROS_PER_SYMBOL_AND_UE_PAIR * layers * layers / MEASURED_SUBCARRIERS;
        double measuredElements = MEASURED_UPLINK_SYMBOLS * MEASURED_SUBCARRIERS * DATA_SLOTS_PER_SECOND;
        return new CoreDemand(
                cell.antennas() * UPLINK_INGEST_PER_ANTENNA * elements / measuredElements,
                1e-9 * nanos * elements * Math.max(1, MEASURED_LANES / lanes));
    }

    private static double epMicros(Cell cell) {
        if (!cell.uplink().detector().equals(ExpectationPropagation.NAME)) return 0;
        int ues = cell.ues().size();
        // A cell-free cell detects once for each UE.
        return EP_MICROS_PER_SYMBOL_AND_UE_PAIR * cell.slot().dataSymbols() * ues * ues * (cell.isCellFree() ? ues : 1);
    }

    private static double downlinkMicros(Cell cell) {
        if (!cell.hasDownlink()) return 0;
        Cell.Downlink downlink = cell.downlink();
        boolean ownNulls =
                downlink.precoding().nullsOtherUes() && !downlink.allocation().equals("none");
        double perPair = ownNulls ? OWN_NULLS_MICROS_PER_PAIR : DIRECT_MICROS_PER_PAIR;
        if (cell.isFbmc()) perPair = FBMC_MICROS_PER_PAIR;
        int columns = downlink.uesPerSlot() * downlink.precoding().columnsPerUe();
        return DOWNLINK_FIXED_MICROS + cell.antennas() * (perPair * columns + SEND_MICROS_PER_ANTENNA);
    }

    double total() {
        return ingest + workers;
    }
}
