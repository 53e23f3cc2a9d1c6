package dev.cutset.backend.node;

import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.backend.node.wire.FrameWriter;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.backend.node.wire.RemoteFailure;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.hc.client5.http.classic.HttpClient;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpHeaders;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.HttpStatus;
import org.apache.hc.core5.http.impl.io.HttpRequestExecutor;
import org.apache.hc.core5.http.io.HttpClientConnection;
import org.apache.hc.core5.http.io.HttpResponseInformationCallback;
import org.apache.hc.core5.http.io.entity.EntityTemplate;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/**
 * One request and its reply. A socket's own timeout covers neither a blocked write nor a reply that trickles, so each
 * step runs against a deadline that closes the connection.
 */
final class NodeExchange implements Closeable {
    private static final ScheduledThreadPoolExecutor DEADLINES = new ScheduledThreadPoolExecutor(
            1, Thread.ofPlatform().daemon().name("node-deadlines").factory());
    private static final int MAX_REFUSAL_BYTES = 1024;

    static {
        DEADLINES.setRemoveOnCancelPolicy(true);
    }

    interface ExchangeStep<T> {
        T read(FrameReader reply) throws IOException;
    }

    private final HttpClient http;
    private final HttpHost node;
    private final HttpPost request;
    private final ExchangeContext context = new ExchangeContext();
    private volatile @Nullable FrameReader reply;
    private volatile boolean overdue;
    private volatile long unreadBytes;
    private boolean answered;
    private boolean closed;

    <Q> NodeExchange(
            HttpClient http,
            NodeSecret secret,
            DiskAddress address,
            NodeOperation<Q, ?> operation,
            Q question,
            MemorySegment data) {
        this.http = http;
        this.node = HttpHost.create(address.node());
        this.request = new HttpPost(operation.pathOn(address.disk()));
        request.setHeader(HttpHeaders.AUTHORIZATION, secret.authorization());
        request.setEntity(new EntityTemplate(-1, null, null, out -> {
            FrameWriter body = new FrameWriter(out);
            body.message(question);
            body.data(data);
            body.flush();
        }));
    }

    /** Sends the request, and reads all of the reply. */
    <T> T whole(Duration limit, ExchangeStep<T> step) throws IOException {
        return step(limit, true, step);
    }

    /** Reads on in the reply. The first step sends the request; the last frees the connection for the next exchange. */
    <T> T step(Duration limit, boolean last, ExchangeStep<T> step) throws IOException {
        Future<?> deadline = DEADLINES.schedule(this::expire, limit.toNanos(), TimeUnit.NANOSECONDS);
        try {
            FrameReader frames = reply == null ? send() : reply;
            T result = step.read(frames);
            if (last) {
                // The connection is about to serve others, and what arrives on it will not be ours.
                context.socket = null;
                frames.end();
            }
            return result;
        } catch (IOException | RuntimeException e) {
            close();
            throw explain(e, limit);
        } finally {
            deadline.cancel(false);
        }
    }

    private IOException explain(Exception cause, Duration limit) {
        if (answered && !overdue && cause instanceof IOException told) {
            return told;
        }
        String problem = overdue
                ? "no answer from " + node + " within " + limit.toMillis() + " ms"
                : "the call to " + node + " failed: " + RemoteFailure.of(cause).message();
        return answered ? new IOException(problem, cause) : new NoAnswerException(problem, cause);
    }

    /** The data that has reached this machine, including what lay unread in the socket when it was closed. */
    long receivedBytes() {
        FrameReader frames = reply;
        return frames == null ? 0 : frames.dataBytes() + unreadBytes;
    }

    private FrameReader send() throws IOException {
        ClassicHttpResponse response = http.executeOpen(node, request, context);
        answered = true;
        HttpEntity entity = response.getEntity();
        InputStream body = entity == null ? InputStream.nullInputStream() : entity.getContent();
        if (response.getCode() != HttpStatus.SC_OK) {
            String reason = new String(body.readNBytes(MAX_REFUSAL_BYTES), StandardCharsets.UTF_8);
            throw new IOException(node + " answered " + response.getCode() + ": " + RemoteFailure.printable(reason));
        }
        FrameReader frames = new FrameReader(body);
        reply = frames;
        return frames;
    }

    private void expire() {
        overdue = true;
        Thread.startVirtualThread(this::close);
    }

    /** Drops the connection unless the reply has ended. Any thread may call this. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            unreadBytes = context.unreadBytes();
            request.cancel();
        }
    }

    private static final class ExchangeContext extends HttpClientContext {
        volatile @Nullable Socket socket;

        int unreadBytes() {
            Socket open = socket;
            try {
                return open == null ? 0 : open.getInputStream().available();
            } catch (IOException alreadyClosed) {
                return 0;
            }
        }
    }

    /** Tells an exchange which socket it was given. */
    static final class SocketRecorder extends HttpRequestExecutor {
        @Override
        public ClassicHttpResponse execute(
                ClassicHttpRequest request,
                HttpClientConnection connection,
                HttpResponseInformationCallback onInformation,
                HttpContext context)
                throws IOException, HttpException {
            if (context instanceof ExchangeContext ours && connection instanceof ManagedHttpClientConnection managed) {
                ours.socket = managed.getSocket();
            }
            return super.execute(request, connection, onInformation, context);
        }
    }
}
