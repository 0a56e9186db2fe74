package starling.server.channel.estimation;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/** Keeps the most recently used results of a costly design. One thread at a time. */
public final class Cache<K, V> {
    private final int capacity;
    private final Map<K, V> entries = new LinkedHashMap<>(16, 0.75f, true);

    public Cache(int capacity) {
        this.capacity = capacity;
    }

    public V get(K key, Function<K, V> design) {
        V value = entries.computeIfAbsent(key, design);
        if (entries.size() > capacity)
            entries.remove(entries.keySet().iterator().next());
        return value;
    }
}
