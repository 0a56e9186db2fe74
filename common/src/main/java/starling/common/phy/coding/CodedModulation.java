package starling.common.phy.coding;

import com.fasterxml.jackson.databind.node.ObjectNode;
import starling.common.phy.dsp.Modulation;

/** How a block was sent, as reports and metrics show it. */
public interface CodedModulation {
    Modulation modulation();

    double codeRate();

    void writeTo(ObjectNode json);
}
