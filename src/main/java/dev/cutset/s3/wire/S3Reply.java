package dev.cutset.s3.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What a controller answers. Headers go out exactly as given. */
public final class S3Reply {
    /** Takes the whole of each buffer before it returns. */
    @FunctionalInterface
    public interface BodySink {
        void write(ByteBuffer bytes) throws IOException;
    }

    /** Produces the body. The status is sent with the first bytes, so a failure before those is still an S3 error. */
    @FunctionalInterface
    public interface ReplyBody extends AutoCloseable {
        void writeTo(BodySink sink) throws IOException;

        @Override
        default void close() {}
    }

    /** Drawn at each start, so that the answers of several gateways behind one address can be told apart. */
    static final String HOST_ID = UUID.randomUUID().toString();

    private final int status;
    private final Map<String, String> headers = new LinkedHashMap<>();
    private ReplyBody body = sink -> {};
    private String markup = "";

    private S3Reply(int status) {
        this.status = status;
        headers.put("server", "Cutset");
        headers.put("x-amz-id-2", HOST_ID);
    }

    public static S3Reply status(int status) {
        return new S3Reply(status);
    }

    public int status() {
        return status;
    }

    public static S3Reply ok() {
        return new S3Reply(200);
    }

    public static S3Reply noContent() {
        return new S3Reply(204);
    }

    /** Sets a header, given in lower case, unless the value is null. */
    public S3Reply header(String name, @Nullable Object value) {
        if (value != null) {
            headers.put(name, value.toString());
        }
        return this;
    }

    public S3Reply headers(Map<String, String> more) {
        headers.putAll(more);
        return this;
    }

    public Map<String, String> headers() {
        return headers;
    }

    public S3Reply xml(XmlWriter document) {
        markup = document.finish();
        byte[] bytes = (XmlWriter.DECLARATION + markup).getBytes(UTF_8);
        return header("content-type", "application/xml")
                .header("content-length", bytes.length)
                .body(sink -> sink.write(ByteBuffer.wrap(bytes)));
    }

    /** The XML of the body without its declaration; empty if the body is not XML. */
    public String markup() {
        return markup;
    }

    public S3Reply body(ReplyBody body) {
        this.body = body;
        return this;
    }

    public ReplyBody body() {
        return body;
    }
}
