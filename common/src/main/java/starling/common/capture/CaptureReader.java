package starling.common.capture;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.InputException;

/** Streams the eCPRI messages of a capture, whether they travel in UDP or directly in Ethernet. */
public final class CaptureReader {
    private static final Logger LOG = LoggerFactory.getLogger(CaptureReader.class);

    /** How many frames the file has, and how many of them gave no eCPRI IQ message. */
    public record Summary(long frames, long otherFrames, boolean cutOff) {}

    private CaptureReader() {}

    /** Each buffer is valid only during its call. */
    public static Summary read(Path file, Consumer<ByteBuf> messages) {
        long count = 0;
        long other = 0;
        try (InputStream in = new BufferedInputStream(Files.newInputStream(file), 1 << 16)) {
            PcapFrames frames = new PcapFrames(in, file.toString());
            LinkLayers layers = new LinkLayers();
            for (; frames.next(); count++) {
                ByteBuf payload = layers.payload(
                        frames.linkType(), Unpooled.wrappedBuffer(frames.frame(), 0, frames.frameBytes()));
                if (payload != null && looksLikeIq(payload)) split(payload, messages);
                else other++;
            }
            return new Summary(count, other, false);
        } catch (EOFException e) {
            LOG.warn("{} is cut off inside packet {}; using what comes before it", file, count + 1);
            return new Summary(count, other, true);
        } catch (IOException e) {
            throw InputException.cannot("read the capture", file, e);
        }
    }

    private static boolean looksLikeIq(ByteBuf payload) {
        return payload.readableBytes() >= 4 && payload.getUnsignedShort(payload.readerIndex()) == 0x1000;
    }

    /** A capture taken before segmentation offload, as on loopback, shows a batch of messages as one datagram. */
    private static void split(ByteBuf payload, Consumer<ByteBuf> messages) {
        while (true) {
            int length = 4 + payload.getUnsignedShort(payload.readerIndex() + 2);
            int rest = payload.readableBytes() - length;
            if (rest <= 0 || !looksLikeIq(payload.slice(payload.readerIndex() + length, rest))) break;
            messages.accept(payload.readSlice(length));
        }
        messages.accept(payload);
    }
}
