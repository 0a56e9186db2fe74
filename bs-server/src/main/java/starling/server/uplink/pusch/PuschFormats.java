package starling.server.uplink.pusch;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import starling.common.phy.nr.Grant;
import starling.common.phy.nr.PuschFormat;

/** The tables of the grants that a cell has had lately. Threads may share it. */
public final class PuschFormats {
    private static final int MOST_FORMATS = 1024;

    private final List<PuschFormat> configured;
    private final Map<Grant, PuschFormat> formats = new ConcurrentHashMap<>();

    /** With the cell file's grant for each UE. */
    public PuschFormats(List<Grant> grants) {
        configured = grants.stream().map(this::of).toList();
    }

    PuschFormat configured(int ue) {
        return configured.get(ue);
    }

    List<PuschFormat> configured() {
        return configured;
    }

    PuschFormat of(Grant grant) {
        PuschFormat format = formats.get(grant);
        if (format != null) return format;
        if (formats.size() >= MOST_FORMATS) formats.clear();
        return formats.computeIfAbsent(grant, PuschFormat::new);
    }
}
