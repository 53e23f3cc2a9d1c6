package dev.cutset.maintenance.transfer;

import static software.amazon.awssdk.http.SdkHttpMethod.GET;
import static software.amazon.awssdk.http.SdkHttpMethod.HEAD;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslManagerBundle;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;
import software.amazon.awssdk.utils.http.SdkHttpUtils;

/**
 * The store that an import reads. It can send GET and HEAD and nothing else, follows no redirect, and uses no keys but
 * those that it is given.
 *
 * <p>It uses the SDK's signer and connections, but not its S3 client. That one returns versions and delete markers as two
 * lists, which loses their order, and a bucket's settings as objects where their documents are wanted.
 */
final class SourceStore implements AutoCloseable {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration SILENCE_TIMEOUT = Duration.ofSeconds(60);
    private static final int MAX_DOCUMENT_BYTES = 16 << 20;
    private static final int MAX_ERROR_BYTES = 16 << 10;
    private static final int MAX_BUCKETS = 10_000;

    /** An answer whose body is still to be read. Header names are in lower case. */
    record SourceAnswer(int status, Map<String, String> headers, AbortableInputStream body) implements AutoCloseable {
        static SourceAnswer empty() {
            return new SourceAnswer(
                    200, Map.of("content-length", "0"), AbortableInputStream.create(InputStream.nullInputStream()));
        }

        byte[] document() throws IOException {
            byte[] bytes = body.readNBytes(MAX_DOCUMENT_BYTES + 1);
            if (bytes.length > MAX_DOCUMENT_BYTES) {
                throw new IOException("its answer has over " + MAX_DOCUMENT_BYTES + " bytes");
            }
            return bytes;
        }

        /** The body as a stream that reads its end as soon as it has had all its bytes, which frees the connection. */
        InputStream content() throws IOException {
            long length = lengthIn(headers);
            return new FilterInputStream(body) {
                private long left = length;

                @Override
                public int read(byte[] into, int offset, int wanted) throws IOException {
                    int count = in.read(into, offset, wanted);
                    left -= Math.max(0, count);
                    if (left == 0 && count > 0 && in.read() >= 0) {
                        throw new IOException("its answer is longer than it says");
                    }
                    return count;
                }
            };
        }

        static long lengthIn(Map<String, String> headers) throws IOException {
            try {
                return Long.parseUnsignedLong(headers.getOrDefault("content-length", ""));
            } catch (NumberFormatException e) {
                throw new IOException("its answer has no Content-Length", e);
            }
        }

        /** A body that was read to its end has given its connection back. Of any other, the rest is not fetched. */
        @Override
        public void close() {
            body.abort();
        }
    }

    private final URI endpoint;
    private final String region;
    private final AwsCredentialsIdentity keys;
    private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
    private final SdkHttpClient http;

    /** @param tls null to trust what the JVM trusts */
    SourceStore(ImportRequest request, @Nullable SslManagerBundle tls) {
        this.endpoint = URI.create(request.endpoint());
        this.region = request.regionOrDefault();
        this.keys = AwsCredentialsIdentity.create(request.accessKey(), request.secretKey());
        Apache5HttpClient.Builder connections = Apache5HttpClient.builder()
                .maxConnections(2 * request.workersOrDefault() + 2)
                .connectionTimeout(CONNECT_TIMEOUT)
                .socketTimeout(SILENCE_TIMEOUT)
                .proxyConfiguration(ProxyConfiguration.builder()
                        .useEnvironmentVariableValues(false)
                        .build());
        if (tls != null) {
            connections.tlsTrustManagersProvider(tls::getTrustManagers).tlsKeyManagersProvider(tls::getKeyManagers);
        }
        this.http = connections.build();
    }

    List<String> buckets() throws IOException {
        List<String> names = new ArrayList<>();
        String token = "";
        do {
            SourceXml page =
                    SourceXml.parse(document("", "", token.isEmpty() ? Map.of() : Map.of("continuation-token", token)));
            if (!page.name().equals("ListAllMyBucketsResult")) {
                throw new IOException("its answer is not S3's list of buckets");
            }
            List<SourceXml> buckets = page.all("Buckets").stream()
                    .flatMap(list -> list.all("Bucket").stream())
                    .toList();
            buckets.forEach(bucket -> names.add(bucket.text("Name")));
            token = buckets.isEmpty() ? "" : page.text("ContinuationToken");
            if (names.size() > MAX_BUCKETS) {
                throw new IOException("it has over " + MAX_BUCKETS + " buckets. Name those to import");
            }
        } while (!token.isEmpty());
        return names;
    }

    /** The document of a bucket's setting, such as {@code lifecycle}. Empty if it has none, or the store has no such thing. */
    Optional<byte[]> setting(String bucket, String subresource) throws IOException {
        try {
            return Optional.of(document(bucket, "", Map.of(subresource, "")));
        } catch (SourceRefusedException e) {
            if (e.isAbsent() || e.isUnsupported()) {
                return Optional.empty();
            }
            throw e;
        }
    }

    byte[] document(String bucket, String key, Map<String, String> query) throws IOException {
        try (SourceAnswer answer = get(bucket, key, query, Map.of())) {
            return answer.document();
        }
    }

    SourceAnswer get(String bucket, String key, Map<String, String> query, Map<String, String> headers)
            throws IOException {
        return send(GET, bucket, key, query, headers);
    }

    Map<String, String> head(String bucket, String key, Map<String, String> query, Map<String, String> headers)
            throws IOException {
        try (SourceAnswer answer = send(HEAD, bucket, key, query, headers)) {
            return answer.headers;
        }
    }

    private SourceAnswer send(
            SdkHttpMethod method, String bucket, String key, Map<String, String> query, Map<String, String> headers)
            throws IOException {
        String path = "/" + SdkHttpUtils.urlEncode(bucket)
                + (key.isEmpty() ? "" : "/" + SdkHttpUtils.urlEncodeIgnoreSlashes(key));
        SdkHttpRequest.Builder request =
                SdkHttpRequest.builder().method(method).uri(endpoint).encodedPath(path);
        query.forEach((name, value) -> request.putRawQueryParameter(name, value.isEmpty() ? null : value));
        headers.forEach(request::putHeader);
        SdkHttpRequest signed = signer.sign(signing -> signing.identity(keys)
                        .request(request.build())
                        .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                        .putProperty(AwsV4HttpSigner.REGION_NAME, region)
                        .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                        .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false))
                .request();
        HttpExecuteResponse response;
        try {
            response = http.prepareRequest(
                            HttpExecuteRequest.builder().request(signed).build())
                    .call();
        } catch (IllegalStateException e) {
            throw new IOException("the connections to it are closed", e);
        }
        Map<String, String> received = new HashMap<>();
        response.httpResponse()
                .forEachHeader((name, values) -> received.put(name.toLowerCase(Locale.ROOT), String.join(",", values)));
        SourceAnswer answer = new SourceAnswer(
                response.httpResponse().statusCode(),
                received,
                response.responseBody().orElseGet(() -> AbortableInputStream.create(InputStream.nullInputStream())));
        if (!response.httpResponse().isSuccessful()) {
            try (answer) {
                throw refusalIn(answer);
            }
        }
        return answer;
    }

    private SourceRefusedException refusalIn(SourceAnswer answer) {
        String itsRegion = answer.headers.getOrDefault("x-amz-bucket-region", region);
        String hint = itsRegion.equals(region) ? "" : "Its region is " + itsRegion + ". ";
        try {
            SourceXml error = SourceXml.parse(answer.body.readNBytes(MAX_ERROR_BYTES));
            return new SourceRefusedException(answer.status, error.text("Code"), hint + error.text("Message"));
        } catch (IOException e) {
            return new SourceRefusedException(answer.status, "", hint.strip());
        }
    }

    /** This also ends the reads that are under way. */
    @Override
    public void close() {
        http.close();
    }
}
