package starling.server.plan;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.nr.Grant;

/** One slot's PRBs, symbols, ports and MCS, by UE. It is immutable and quick to compare, so tables are cached by it. */
public final class Grants {
    public static final Grants NONE = new Grants(Map.of());

    private final @Nullable Grant[] byUe = new Grant[Integer.SIZE];
    private final Map<Integer, Grant> all;
    private final int senders;
    private final int hash;

    public Grants(Map<Integer, Grant> grants) {
        all = new TreeMap<>(grants);
        all.forEach((ue, grant) -> byUe[ue] = grant);
        senders = all.keySet().stream().mapToInt(ue -> 1 << ue).sum();
        hash = all.hashCode();
    }

    /** One for each UE. */
    public static Grants of(List<Grant> grants) {
        return new Grants(IntStream.range(0, grants.size()).boxed().collect(Collectors.toMap(ue -> ue, grants::get)));
    }

    int senders() {
        return senders;
    }

    /** Those that have a grant, in rising order. */
    public List<Integer> ues() {
        return List.copyOf(all.keySet());
    }

    public Grant of(int ue) {
        return requireNonNull(byUe[ue]);
    }

    /** The layers that share a UE's power: 1 without a grant. */
    public int layers(int ue) {
        return byUe[ue] == null ? 1 : of(ue).layers();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Grants grants && hash == grants.hash && Arrays.equals(byUe, grants.byUe);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
