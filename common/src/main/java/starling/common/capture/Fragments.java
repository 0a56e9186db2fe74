package starling.common.capture;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reassembles IP datagrams, forgetting the oldest unfinished one when too many are open. */
final class Fragments {
    private static final int MAX_OPEN = 256;
    private static final int MAX_DATAGRAM = 65_535;

    private static final class Datagram {
        final ByteBuf bytes = Unpooled.wrappedBuffer(new byte[MAX_DATAGRAM]);
        final BitSet present = new BitSet();
        int length = -1;
    }

    private final Map<String, Datagram> open = new LinkedHashMap<>();

    static String key(ByteBuf packet, int addressOffset, int addressBytes, int id) {
        return ByteBufUtil.hexDump(packet, addressOffset, addressBytes) + id;
    }

    /** The whole datagram, once this fragment completes it. */
    @Nullable
    ByteBuf add(String key, int offset, boolean last, ByteBuf fragment) {
        int end = offset + fragment.readableBytes();
        if (end > MAX_DATAGRAM) return null;
        if (open.size() == MAX_OPEN && !open.containsKey(key))
            open.remove(open.keySet().iterator().next());
        Datagram datagram = open.computeIfAbsent(key, unused -> new Datagram());
        datagram.bytes.setBytes(offset, fragment, fragment.readableBytes());
        datagram.present.set(offset, end);
        if (last) datagram.length = end;
        if (datagram.length < 0 || datagram.present.nextClearBit(0) < datagram.length) return null;
        open.remove(key);
        return datagram.bytes.slice(0, datagram.length);
    }
}
