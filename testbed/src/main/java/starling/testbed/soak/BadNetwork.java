package starling.testbed.soak;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import starling.common.fronthaul.Packetiser;

/** Loses, repeats and swaps the radios' datagrams, each with a probability. One thread an instance. */
public final class BadNetwork {
    private final SplittableRandom random;
    private double loss;
    private double duplication;
    private double reordering;

    public BadNetwork(long seed) {
        random = new SplittableRandom(seed);
    }

    public void set(double lossShare, double duplicatedShare, double reorderedShare) {
        loss = lossShare;
        duplication = duplicatedShare;
        reordering = reorderedShare;
    }

    public Packetiser.Outlet around(Packetiser.Outlet wire) {
        return new Packetiser.Outlet() {
            /** It goes out after the next batch. */
            private byte @Nullable [] heldBack;

            @Override
            public ByteBuf allocate(int bytes) {
                return wire.allocate(bytes);
            }

            @Override
            public void send(ByteBuf batch, int messageBytes) {
                byte[] overtaken = heldBack;
                heldBack = null;
                if (loss + duplication + reordering == 0) wire.send(batch, messageBytes);
                else spoil(batch, messageBytes);
                if (overtaken != null) wire.send(allocate(overtaken.length).writeBytes(overtaken), overtaken.length);
            }

            private void spoil(ByteBuf batch, int messageBytes) {
                while (batch.isReadable()) {
                    ByteBuf datagram = batch.readSlice(messageBytes);
                    if (random.nextDouble() < loss) continue;
                    if (random.nextDouble() < duplication) wire.send(datagram.retainedDuplicate(), messageBytes);
                    if (heldBack == null && random.nextDouble() < reordering) heldBack = ByteBufUtil.getBytes(datagram);
                    else wire.send(datagram.retainedDuplicate(), messageBytes);
                }
                batch.release();
            }
        };
    }
}
