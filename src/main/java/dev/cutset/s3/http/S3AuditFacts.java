package dev.cutset.s3.http;

import dev.cutset.access.AuditLine;
import dev.cutset.access.Credentials;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.S3Request;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.NanoTime;
import org.jspecify.annotations.Nullable;

/**
 * What the audit log says of one S3 request, gathered as it is served. Fields are picked by name, and never copied
 * wholesale from the query, the headers or an error's message, which may hold signatures, tokens and keys.
 */
public final class S3AuditFacts {
    private final Request jetty;
    private final String requestId;
    private @Nullable S3Request request;
    private String action = "Unknown";
    private @Nullable Credentials sender;
    private @Nullable S3Exception refusal;
    private @Nullable String answeredVersionId;
    private @Nullable String issuedKey;
    private final List<String> deletedKeys = new ArrayList<>();
    private final List<String> keptKeys = new ArrayList<>();

    public S3AuditFacts(Request jetty, String requestId) {
        this.jetty = jetty;
        this.requestId = requestId;
    }

    void noteRequest(S3Request parsed, @Nullable String operation) {
        request = parsed;
        action = operation == null ? action : operation;
    }

    void noteSender(Credentials proved) {
        sender = proved;
    }

    void noteReply(S3Reply reply) {
        answeredVersionId = reply.headers().get("x-amz-version-id");
    }

    public void noteRefusal(S3Exception cause) {
        refusal = cause;
    }

    public void noteIssuedKey(String accessKey) {
        issuedKey = accessKey;
    }

    /** What became of one of the keys that a request names in its body. */
    public void noteDeletion(String key, @Nullable String versionId, boolean done) {
        (done ? deletedKeys : keptKeys).add(versionId == null ? key : key + "?versionId=" + versionId);
    }

    public void describe(AuditLine line, int status) {
        line.always("port", "s3")
                .always("user", sender == null || sender.isAnonymous() ? null : sender.user())
                .always("accessKey", sender == null ? claimedKey() : sender.accessKey())
                .always("action", action)
                .always("bucket", request == null ? null : request.bucket())
                .always("key", request == null ? null : request.key())
                .number("status", status)
                .optional("error", refusal == null ? null : refusal.error().code());
        if (request != null) {
            line.optional("versionId", request.parameters().getOrDefault("versionId", answeredVersionId))
                    .optional("source", request.header("x-amz-copy-source"));
        }
        line.optional("parentKey", sender == null ? null : sender.parentKey())
                .optional("issuedKey", issuedKey)
                .optional("keys", deletedKeys)
                .optional("refusedKeys", keptKeys)
                .always("address", Request.getRemoteAddr(jetty))
                .optional("userAgent", jetty.getHeaders().get(HttpHeader.USER_AGENT))
                .always("requestId", requestId)
                .number("millis", NanoTime.millisSince(jetty.getBeginNanoTime()));
    }

    /** Only a key that exists: an unknown one may be a secret in the wrong place. */
    private @Nullable String claimedKey() {
        return refusal != null && refusal.error() == S3Error.SIGNATURE_DOES_NOT_MATCH
                ? refusal.field("AWSAccessKeyId")
                : null;
    }
}
