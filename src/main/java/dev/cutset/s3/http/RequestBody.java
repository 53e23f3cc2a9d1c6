package dev.cutset.s3.http;

import dev.cutset.s3.body.Payload;
import dev.cutset.s3.body.TrickleGuard;
import dev.cutset.s3.http.RequestLimits.RequestClaim;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Blocker;
import org.jspecify.annotations.Nullable;

/** A request's body as it comes off the connection. */
final class RequestBody implements Payload.PayloadSource {
    /** Small, because these bytes are held for a sender who is not yet proved. */
    private static final int MAX_PEEKED_BYTES = 256 * 1024;

    private static final Duration LINGER = Duration.ofSeconds(10);
    private static final Duration LINGER_SILENCE = Duration.ofSeconds(2);

    private final Request request;
    private final Response response;
    private final ArrivingBytes arriving;
    private final RequestClaim claim;
    private byte @Nullable [] peeked;
    private boolean document = true;
    private boolean opened;

    RequestBody(Request request, Response response, RequestClaim claim) {
        this.request = request;
        this.response = response;
        this.arriving = new ArrivingBytes(request);
        this.claim = claim;
    }

    /** Claims room for a body that is to be stored. Any other is a document, and claims its room as it arrives. */
    void expectObject() {
        document = false;
        long length = request.getLength();
        if (length > RequestLimits.MAX_SMALL_BYTES || request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING)) {
            claim.beginTransfer();
        } else if (length > 0 && peeked == null) {
            claim.holdObject(length);
        }
    }

    /** Reads the body now, if it is small, and keeps it for {@link #open}. */
    Optional<byte[]> peek() {
        if (request.getLength() >= 0 && request.getLength() <= MAX_PEEKED_BYTES) {
            peeked = new Payload(Map.of(), null, null, this).readVerified(MAX_PEEKED_BYTES);
        }
        return Optional.ofNullable(peeked);
    }

    @Override
    public InputStream open() throws IOException {
        if (peeked != null) {
            return new ByteArrayInputStream(peeked);
        }
        if (clientWaits()) {
            sendContinue();
        }
        opened = true;
        Duration idleTimeout = Duration.ofMillis(
                request.getConnectionMetaData().getConnection().getEndPoint().getIdleTimeout());
        InputStream body = new TrickleGuard(arriving, idleTimeout, System::nanoTime);
        return !document
                ? body
                : new FilterInputStream(body) {
                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        int count = body.read(into, offset, length);
                        if (document) { // A form is one until its file begins.
                            claim.holdDocument(Math.max(0, count));
                        }
                        return count;
                    }
                };
    }

    /** Whether some of the body has been neither read nor held back by the client. */
    boolean isArriving() {
        boolean hasBody = request.getLength() > 0 || request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING);
        return hasBody && !clientWaits() && !arriving.isFinished();
    }

    /**
     * Discards what still arrives, for a short while. Many clients read no answer until they have sent everything, and
     * if the connection closed now they would report a broken pipe instead of the error.
     */
    void linger() {
        request.getConnectionMetaData().getConnection().getEndPoint().setIdleTimeout(LINGER_SILENCE.toMillis());
        long startNanos = System.nanoTime();
        byte[] discarded = new byte[16 * 1024];
        try {
            boolean more = true;
            while (more && System.nanoTime() - startNanos < LINGER.toNanos()) {
                more = arriving.read(discarded) >= 0;
            }
        } catch (IOException e) {
            // The client has its answer, or is gone.
        }
    }

    void release() {
        arriving.releaseChunk();
    }

    private boolean clientWaits() {
        return !opened
                && request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_1
                && request.getHeaders().contains(HttpHeader.EXPECT, "100-continue");
    }

    private void sendContinue() throws IOException {
        if (request.getLength() != 0) {
            // If this fails, so will the read.
            var _ = response.writeInterim(HttpStatus.CONTINUE_100, HttpFields.EMPTY);
            return;
        }
        // Jetty sends none for an empty body. Then botocore, which waits for it all the same, would misread the next
        // answer on this connection and stall.
        AtomicReference<HttpStream> stream = new AtomicReference<>();
        request.addHttpStreamWrapper(current -> {
            stream.set(current);
            return current;
        });
        MetaData.Response proceed =
                new MetaData.Response(HttpStatus.CONTINUE_100, null, HttpVersion.HTTP_1_1, HttpFields.EMPTY);
        try (Blocker.Callback sent = Blocker.callback()) {
            Objects.requireNonNull(stream.get()).send(null, proceed, false, null, sent);
            sent.block();
        }
    }
}
