package dev.cutset.s3.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cutset.access.Credentials;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.s3.auth.VerifiedSender;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.http.RequestLimits.RequestClaim;
import dev.cutset.s3.operation.S3Operation;
import dev.cutset.s3.operation.S3Route;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.operation.StsOperations.AssumeRole;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Blocker;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request and its answer, as they pass through Jetty. */
public final class S3Exchange {
    private static final Logger log = LoggerFactory.getLogger(S3Exchange.class);
    /** Room for 10,000 parts with their checksums, or 1,000 of the longest keys. */
    private static final int MAX_XML_BYTES = 4 << 20;

    private record Admission(S3Operation operation, VerifiedSender sender) {}

    private final Request jetty;
    private final Response response;
    private final RequestClaim claim;
    private final RequestBody requestBody;
    private final String requestId = newRequestId();
    private final S3AuditFacts audit;
    private Payload.PayloadSource bodySource;
    private byte @Nullable [] smallBody;
    private Map<String, String> standingHeaders = Map.of();
    private @Nullable S3Request request;
    private @Nullable S3Route route;
    private @Nullable Admission admission;
    private @Nullable RequestRights rights;
    private int outcome = 500;
    private @Nullable WriteRefusal overload;
    private boolean stalling;
    private boolean clientGone;
    /** Of the length that the answer declared; negative if it declared none. */
    private long unsentBytes = -1;

    private @Nullable Throwable abortedBy;

    /** Call {@link #end} and then {@link #complete}, whatever follows. */
    public S3Exchange(Request jetty, Response response, RequestLimits limits) {
        this.jetty = jetty;
        this.response = response;
        this.claim = limits.newClaim();
        this.requestBody = new RequestBody(jetty, response, claim);
        this.bodySource = requestBody;
        this.audit = new S3AuditFacts(jetty, requestId);
        // Silence is the client's fault only while a read or a write waits for it, and then that fails.
        jetty.addIdleTimeoutListener(_ -> false);
    }

    /** Gives back what the request holds. */
    public void end() {
        claim.release();
        requestBody.release();
    }

    /** Hands the connection back to Jetty, which sends an answer that has no body only now. */
    public void complete(Callback callback) {
        if (abortedBy != null) {
            callback.failed(new Request.Handler.AbortException(abortedBy));
        } else {
            callback.succeeded();
        }
    }

    public static String newRequestId() {
        return HexFormat.of()
                .withUpperCase()
                .toHexDigits(ThreadLocalRandom.current().nextLong());
    }

    /** Reads the request's head and finds its route. */
    S3Request parse(String domain) {
        Map<String, String> headers = new HashMap<>(32);
        for (HttpField field : jetty.getHeaders()) {
            headers.merge(field.getLowerCaseName(), field.getValue(), (first, second) -> first + "," + second);
        }
        ConnectionMetaData connection = jetty.getConnectionMetaData();
        boolean confidential = connection.isSecure()
                || (connection.getConnection().getEndPoint().getRemoteSocketAddress() instanceof InetSocketAddress peer
                        && peer.getAddress().isLoopbackAddress());
        request = S3Request.parse(jetty.getMethod(), LiteralTargetConnections.of(jetty), headers, confidential, domain);
        route = S3Routes.find(request);
        audit.noteRequest(request, route == null ? null : route.name());
        claim.admit();
        return request;
    }

    void admit(S3Operation operation, VerifiedSender sender) {
        admission = new Admission(operation, sender);
    }

    void judgeBy(RequestRights ofSender) {
        rights = ofSender;
    }

    /** Goes on with another head and body, which the request's own body held. */
    void continueAs(S3Request inner, Payload.PayloadSource innerBody) {
        request = inner;
        bodySource = innerBody;
        audit.noteRequest(inner, null);
    }

    /** Sets headers that go out with the answer, even if it is a refusal. */
    void answerWith(Map<String, String> headers) {
        standingHeaders = headers;
    }

    public String requestId() {
        return requestId;
    }

    public S3AuditFacts audit() {
        return audit;
    }

    /** Behind a trusted proxy, the address that it names. */
    public InetAddress clientAddress() {
        return ((InetSocketAddress) jetty.getConnectionMetaData().getRemoteSocketAddress()).getAddress();
    }

    /** Whether the client used TLS, here or at a trusted proxy. */
    public boolean isSecure() {
        return jetty.getConnectionMetaData().isSecure();
    }

    public S3Request request() {
        return requireNonNull(request);
    }

    public @Nullable S3Route route() {
        return route;
    }

    public S3Operation operation() {
        return requireNonNull(admission).operation();
    }

    VerifiedSender sender() {
        return requireNonNull(admission).sender();
    }

    public Credentials credentials() {
        return sender().credentials();
    }

    /** For the questions of access that arise while the operation runs. */
    public RequestRights access() {
        return requireNonNull(rights);
    }

    /** Where the client addressed its request, without the query. */
    public String url() {
        return (isSecure() ? "https://" : "http://")
                + request().header("host")
                + request().rawPath();
    }

    /** The status of the answer, or of the error that cut it short. */
    public int outcome() {
        return outcome;
    }

    /** The body, which must have the given checksum; null leaves that to the client. */
    public Payload payload(@Nullable ChecksumAlgorithm required) {
        requestBody.expectObject();
        return payload(request().headers(), required);
    }

    private Payload payload(Map<String, String> headers, @Nullable ChecksumAlgorithm required) {
        return new Payload(headers, sender().chain(), required, bodySource);
    }

    RequestBody inlet() {
        return requestBody;
    }

    public XmlElement xml(String root) {
        return XmlElement.parse(smallBody(), root);
    }

    public @Nullable XmlElement optionalXml(String root) {
        byte[] body = smallBody();
        return body.length == 0 ? null : XmlElement.parse(body, root);
    }

    /** A body that is a document, verified. It may be asked for again. */
    public byte[] smallBody() {
        if (smallBody == null) {
            smallBody = readSmallBody();
            if (rights != null) {
                rights.confirmBucket();
            }
        }
        return smallBody;
    }

    private byte[] readSmallBody() {
        Map<String, String> headers = new HashMap<>(request().headers());
        if (operation() instanceof S3Operation.CompleteMultipartUpload complete) {
            // Here the header speaks of the object, not of the body.
            Checksum ofObject = complete.checksum();
            headers.keySet()
                    .removeIf(name ->
                            ofObject != null && name.equals(ofObject.algorithm().header()));
        }
        return payload(headers, null).readVerified(MAX_XML_BYTES);
    }

    /**
     * Keeps a client from timing out during long work, as Amazon does: with status 200 and a space now and then. The
     * result, or the error, follows as the body.
     */
    public void stall() throws IOException {
        if (!stalling) {
            writeHead(S3Reply.ok().header("content-type", "application/xml"));
        }
        write(UTF_8.encode(stalling ? " " : XmlWriter.DECLARATION));
        stalling = true;
    }

    public void send(S3Reply reply) throws IOException {
        outcome = reply.status();
        audit.noteReply(reply);
        try (S3Reply.ReplyBody body = reply.body()) {
            if (stalling) {
                write(UTF_8.encode(reply.markup()));
                return;
            }
            claimRoomFor(reply);
            writeHead(reply);
            if (!jetty.getMethod().equals("HEAD")) {
                body.writeTo(this::write);
            }
        }
    }

    /** Only a read is refused for its answer: anything else has had its effect by now. */
    private void claimRoomFor(S3Reply reply) {
        if (!jetty.getMethod().equals("GET") || reply.status() >= 400) {
            return;
        }
        if (!reply.markup().isEmpty()) {
            claim.holdDocument(2L * reply.markup().length()); // as text and as bytes
        } else if (Long.parseLong(reply.headers().getOrDefault("content-length", "0"))
                > RequestLimits.MAX_SMALL_BYTES) {
            claim.beginTransfer();
        }
    }

    /** Present if this was a write, and got {@code SlowDown} because of other requests. */
    public Optional<WriteRefusal> overload() {
        return Optional.ofNullable(overload);
    }

    private boolean isOverloadedWrite(S3Exception refusal) {
        return refusal.error() == S3Error.SLOW_DOWN
                && !List.of("GET", "HEAD").contains(jetty.getMethod())
                && !refusal.reason().startsWith(RefusalCause.PACK_BACKLOG.summary());
    }

    /** Answers with the error or, once bytes of an object are out, breaks the connection so that they look incomplete. */
    public void fail(Throwable failure) {
        if (clientGone) {
            abortedBy = failure;
            return;
        }
        S3Exception refusal = S3Failures.explain(failure, request, requestId);
        outcome = refusal.error().status();
        audit.noteRefusal(refusal);
        if (isOverloadedWrite(refusal)) {
            overload = new WriteRefusal(RefusalCause.OVERLOADED, refusal.reason());
        }
        if (response.isCommitted() && !stalling) {
            abortedBy = failure;
            return;
        }
        try {
            if (!stalling) {
                response.reset();
            }
            boolean arriving = requestBody.isArriving();
            boolean toSts = route != null && route.type() == AssumeRole.class;
            send((toSts ? refusal.toStsReply(requestId) : refusal.toReply(requestId))
                    .header("connection", arriving ? "close" : null));
            if (arriving) {
                claim.release();
                requestBody.linger();
            }
        } catch (IOException e) {
            abortedBy = e;
        }
    }

    private void writeHead(S3Reply reply) {
        response.setStatus(reply.status());
        HttpFields.Mutable fields = response.getHeaders();
        fields.add("x-amz-request-id", requestId);
        standingHeaders.forEach(fields::add);
        unsentBytes = -1;
        reply.headers().forEach((name, value) -> {
            if (name.equals("content-length")) {
                unsentBytes = Long.parseLong(value);
                fields.add(HttpHeader.CONTENT_LENGTH, value);
            } else {
                fields.add(name, value);
            }
        });
    }

    private void write(ByteBuffer bytes) throws IOException {
        if (!bytes.hasRemaining()) {
            return;
        }
        unsentBytes -= bytes.remaining();
        try (Blocker.Callback sent = Blocker.callback()) {
            response.write(unsentBytes == 0, bytes, sent);
            sent.block();
        } catch (IOException e) {
            clientGone = true;
            if (e.getCause() instanceof TimeoutException) {
                log.info(
                        "{} was cut off (request {}): its client took nothing for cutset.s3.idle-timeout",
                        request,
                        requestId);
            }
            throw e;
        }
    }
}
