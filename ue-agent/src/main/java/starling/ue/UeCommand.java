package starling.ue;

import picocli.CommandLine.Command;
import starling.common.config.Cell;
import starling.common.device.Node;
import starling.common.device.NodeCommand;
import starling.common.device.Station;

@Command(name = "ue", description = "Runs the named UEs of the cell.")
public final class UeCommand extends NodeCommand {
    @Override
    protected Station station(Cell cell, String name) {
        return Station.ue(cell.ueIndex(name));
    }

    @Override
    protected Node create(Cell cell, int index) {
        return new UeAgent(cell, index);
    }
}
