package starling.common.phy.coding;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.stream.Stream;
import starling.common.phy.dsp.Modulation;

/** A modulation and code rate. */
@SuppressWarnings("EnumOrdinal") // The numbers on the air follow the two enums' orders.
public record Mcs(Modulation modulation, CodeRate rate) implements CodedModulation {
    /** Every coded one, by its number. */
    public static final List<Mcs> CODED = Stream.of(Modulation.values())
            .flatMap(modulation -> CodeRate.CODED.stream().map(rate -> new Mcs(modulation, rate)))
            .toList();

    /** By modulation and rate: the SINR in dB for 1% block errors in white noise, at 2400 symbols and 10 iterations. */
    private static final double[][] REQUIRED_DB = {
        {-3.0, -0.5, 1.7, 2.8, 3.6, 4.6, 5.7, 6.5},
        {1.6, 4.2, 6.9, 8.3, 9.3, 10.5, 11.9, 12.9},
        {5.3, 8.1, 11.2, 13.0, 14.4, 15.9, 17.5, 18.7},
        {8.8, 11.6, 15.4, 17.6, 18.9, 20.9, 22.9, 24.2}
    };

    public int number() {
        return modulation.ordinal() * CodeRate.CODED.size() + rate.ordinal();
    }

    public double requiredSinrDb() {
        return REQUIRED_DB[modulation.ordinal()][rate.ordinal()];
    }

    double bitsPerSymbol() {
        return modulation.bits() * rate.value();
    }

    @Override
    public double codeRate() {
        return rate.value();
    }

    @Override
    public void writeTo(ObjectNode json) {
        json.put("modulation", modulation.label());
        if (rate != CodeRate.UNCODED) json.put("code_rate", rate.label());
    }

    @Override
    public String toString() {
        return modulation.label() + " " + rate.label();
    }
}
