package dev.cutset.s3.wire;

import java.util.LinkedHashMap;
import java.util.Map;

/** A refusal that the client is told of. It is an answer rather than a bug, so it has no stack trace. */
public final class S3Exception extends RuntimeException {
    private final S3Error error;
    private final String reason;
    private final Map<String, String> headers = new LinkedHashMap<>();

    S3Exception(S3Error error, String reason) {
        super(error.code() + ": " + reason, null, true, false);
        this.error = error;
        this.reason = reason;
    }

    public S3Error error() {
        return error;
    }

    public String reason() {
        return reason;
    }

    public S3Exception withHeader(String name, String value) {
        headers.put(name, value);
        return this;
    }

    public XmlWriter toXml(String requestId) {
        return XmlWriter.withoutNamespace("Error")
                .add("Code", error.code())
                .add("Message", reason)
                .add("RequestId", requestId);
    }

    public S3Reply toReply(String requestId) {
        return S3Reply.status(error.status()).headers(headers).xml(toXml(requestId));
    }
}
