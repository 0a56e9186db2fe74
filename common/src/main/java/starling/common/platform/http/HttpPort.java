package starling.common.platform.http;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.net.Addresses;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.Threads;

/** A read-only HTTP server on one thread of its own, which gives way to the others on its core. */
public final class HttpPort implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HttpPort.class);
    private static final int MAX_REQUEST_BYTES = 8192;
    private static final int MAX_CONNECTIONS = 64;
    private static final Duration DEADLINE = Duration.ofSeconds(10);
    private static final String HEALTH = "/health";
    private static final String TEXT = "text/plain; charset=utf-8";

    public record Page(String contentType, Supplier<String> body) {}

    private final EventLoopGroup group = new MultiThreadIoEventLoopGroup(
            1,
            (ThreadFactory) task -> Threads.daemon("http", () -> {
                OsScheduler.runInBackground();
                task.run();
            }),
            NioIoHandler.newFactory());
    private final InetSocketAddress address;

    /** Oldest first. Only the port's thread touches it. */
    private final Set<Channel> connections = new LinkedHashSet<>();

    /** Binds, or throws {@link UncheckedIOException}. */
    public HttpPort(InetSocketAddress local, Map<String, Page> pages) {
        this(local, pages, DEADLINE);
    }

    HttpPort(InetSocketAddress local, Map<String, Page> pages, Duration deadline) {
        HttpDecoderConfig limits = new HttpDecoderConfig()
                .setMaxInitialLineLength(MAX_REQUEST_BYTES)
                .setMaxHeaderSize(MAX_REQUEST_BYTES);
        ChannelFuture bound = new ServerBootstrap()
                .group(group)
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        admit(channel, deadline);
                        channel.pipeline()
                                .addLast(
                                        new HttpServerCodec(limits),
                                        new HttpObjectAggregator(MAX_REQUEST_BYTES),
                                        new Handler(pages));
                    }
                })
                .bind(local)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
            throw new UncheckedIOException(
                    "cannot open HTTP " + Addresses.format(local) + ": "
                            + bound.cause().getMessage(),
                    new IOException(bound.cause()));
        }
        address = (InetSocketAddress) bound.channel().localAddress();
    }

    /** The oldest connection gives way to the newest, so that idle ones cannot lock a probe out. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void admit(Channel channel, Duration deadline) {
        if (connections.size() >= MAX_CONNECTIONS) {
            Channel oldest = connections.iterator().next();
            connections.remove(oldest);
            oldest.close();
        }
        connections.add(channel);
        Future<?> expiry =
                channel.eventLoop().schedule(() -> channel.close(), deadline.toNanos(), TimeUnit.NANOSECONDS);
        channel.closeFuture().addListener(closed -> {
            expiry.cancel(false);
            connections.remove(channel);
        });
    }

    public InetSocketAddress address() {
        return address;
    }

    /** Does not wait for ever, because a page may be held up by a plug-in that hangs. */
    @Override
    public void close() {
        if (!group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS))
            LOG.warn("The HTTP port at {} is still working on a page, and is left to it", Addresses.format(address));
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private static final class Handler extends SimpleChannelInboundHandler<FullHttpRequest> {
        private final Map<String, Page> pages;
        private boolean answered;

        Handler(Map<String, Page> pages) {
            this.pages = pages;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
            // Pipelined requests would each queue a page for a client that need not read them.
            if (answered) return;
            answered = true;
            context.writeAndFlush(answer(request)).addListener(ChannelFutureListener.CLOSE);
        }

        private FullHttpResponse answer(FullHttpRequest request) {
            if (!request.decoderResult().isSuccess())
                return response(HttpResponseStatus.BAD_REQUEST, TEXT, "Bad request\n");
            if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
                return response(HttpResponseStatus.METHOD_NOT_ALLOWED, TEXT, "This port is read-only\n");
            }
            String path = new QueryStringDecoder(request.uri()).rawPath();
            if (path.equals(HEALTH)) return response(HttpResponseStatus.OK, TEXT, "ok");
            Page page = pages.get(path);
            if (page == null)
                return response(HttpResponseStatus.NOT_FOUND, TEXT, "Try " + new TreeSet<>(pages.keySet()) + "\n");
            return response(
                    HttpResponseStatus.OK, page.contentType(), page.body().get());
        }

        private static FullHttpResponse response(HttpResponseStatus status, String type, String body) {
            FullHttpResponse response = new DefaultFullHttpResponse(
                    HttpVersion.HTTP_1_1, status, Unpooled.copiedBuffer(body, StandardCharsets.UTF_8));
            response.headers()
                    .set(HttpHeaderNames.CONTENT_TYPE, type)
                    .setInt(HttpHeaderNames.CONTENT_LENGTH, response.content().readableBytes())
                    .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, "default-src 'self'; img-src data:")
                    .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
                    .set("x-content-type-options", "nosniff")
                    .set(HttpHeaderNames.CONNECTION, "close");
            return response;
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            LOG.debug("Closing an HTTP connection", cause);
            context.close();
        }
    }
}
