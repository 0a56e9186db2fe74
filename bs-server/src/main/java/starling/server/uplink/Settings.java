package starling.server.uplink;

import java.util.List;

/**
 * What may change in the receiver between two slots. A slot takes the snapshot when it starts, and keeps it to its end.
 *
 * @param stages by worker
 */
public record Settings(List<UplinkStages> stages, boolean rejectsInterference) {
    public UplinkStages of(int member) {
        return stages.get(member);
    }
}
