package dev.cutset.s3.wire;

import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A refusal that the client is told of. It is an answer rather than a bug, so it has no stack trace. */
public final class S3Exception extends RuntimeException {
    private static final Pattern NOT_IN_XML = Pattern.compile("[\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F\\uFFFE\\uFFFF]");

    private final S3Error error;
    private final String reason;
    private final Map<String, String> fields = new LinkedHashMap<>();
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

    /** Adds one of the fields that Amazon's error of this code has, unless the value is null. Clients act on some. */
    public S3Exception with(String field, @Nullable Object value) {
        if (value != null) {
            fields.put(field, value instanceof Instant time ? S3Dates.iso(time) : value.toString());
        }
        return this;
    }

    public @Nullable String field(String name) {
        return fields.get(name);
    }

    /** Names the header or parameter that is at fault. */
    public S3Exception argument(String name, @Nullable Object value) {
        return with("ArgumentName", name).with("ArgumentValue", value);
    }

    public S3Exception withHeader(String name, String value) {
        headers.put(name, value);
        return this;
    }

    public XmlWriter toXml(String requestId) {
        XmlWriter xml =
                XmlWriter.withoutNamespace("Error").add("Code", error.code()).add("Message", legible(reason));
        fields.forEach((name, value) -> xml.add(name, legible(value)));
        return xml.add("RequestId", requestId).add("HostId", S3Reply.HOST_ID);
    }

    /** A parser rejects a whole document over one control character, and the client would never learn the code. */
    private static String legible(String text) {
        return NOT_IN_XML.matcher(text).replaceAll("\uFFFD");
    }

    /** Clients of STS look for the code in another place. */
    public S3Reply toStsReply(String requestId) {
        return S3Reply.status(error.status())
                .xml(XmlWriter.ofSts("ErrorResponse")
                        .start("Error")
                        .add("Type", error.status() < 500 ? "Sender" : "Receiver")
                        .add("Code", error.code())
                        .add("Message", legible(reason))
                        .end()
                        .add("RequestId", requestId));
    }

    public S3Reply toReply(String requestId) {
        return S3Reply.status(error.status()).headers(headers).xml(toXml(requestId));
    }
}
