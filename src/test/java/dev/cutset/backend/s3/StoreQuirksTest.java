package dev.cutset.backend.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.IoSettings;
import dev.cutset.coding.kernel.Kernels;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What stores that cannot be run here are known to answer, played by a mock. */
class StoreQuirksTest {
    private static final IdentityMarker MARKER = new IdentityMarker(new UUID(1, 2), 3, "b3");
    private static final ShardId SHARD = new ShardId(new UUID(3, 4), 0, 0);
    private static final String KEY = "shards/" + SHARD;

    private record MockAnswer(int status, String body, Map<String, String> headers) {
        static MockAnswer ok(String body) {
            return new MockAnswer(200, body, Map.of());
        }

        static MockAnswer error(int status, String code) {
            return new MockAnswer(status, "<Error><Code>" + code + "</Code></Error>", Map.of());
        }
    }

    private record MockRequest(String line, int bodyBytes) {}

    private final List<MockRequest> requests = new CopyOnWriteArrayList<>();
    /** By a pattern for the method and the URL. */
    private final Map<String, MockAnswer> answers = new ConcurrentHashMap<>();

    private HttpServer server;
    private StoreAccess access;
    private S3Backend backend;

    @BeforeEach
    void start() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", this::answer);
        server.start();
        Duration minute = Duration.ofMinutes(1);
        BufferPool buffers = new BufferPool(Samples.MIB, minute);
        access = new StoreAccess(
                new HelperWork(Kernels.scalar(), buffers), buffers, new IoSettings(minute, minute, minute));
        backend = access.open(new BackendSettings(
                "s3://mock", null, "http://127.0.0.1:" + server.getAddress().getPort(), null, "a", "b", null, null));
    }

    @AfterEach
    void stop() {
        backend.close();
        server.stop(0);
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            String line = exchange.getRequestMethod() + " " + exchange.getRequestURI();
            requests.add(new MockRequest(line, exchange.getRequestBody().readAllBytes().length));
            MockAnswer answer = answers.entrySet().stream()
                    .filter(known -> line.matches(known.getKey()))
                    .map(Map.Entry::getValue)
                    .findAny()
                    .orElse(null);
            byte[] body = answer == null ? MARKER.encode() : answer.body().getBytes(StandardCharsets.UTF_8);
            if (answer != null) {
                answer.headers().forEach(exchange.getResponseHeaders()::add);
            }
            int status = answer != null ? answer.status() : line.equals("GET /mock/cutset-backend") ? 200 : 501;
            exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
            exchange.getResponseBody().write(body);
        }
    }

    private Stream<MockRequest> sent(String pattern) {
        return requests.stream().filter(request -> request.line().matches(pattern));
    }

    @ParameterizedTest
    @ValueSource(strings = {"<Error><Code>NoSuchKey</Code></Error>", ""})
    void a404ToADeleteMeansThatTheObjectIsGone(String body) throws IOException {
        answers.put("DELETE .*", new MockAnswer(404, body, Map.of()));

        backend.delete(IntStream.range(0, 20)
                .mapToObj(index -> new ShardId(SHARD.blob(), index, 0))
                .toList());
        backend.log().delete("a-1");

        assertThat(sent("DELETE .*")).hasSize(21);
    }

    @Test
    void noOtherFailureOfADeleteDoes() {
        answers.put("DELETE .*", MockAnswer.error(403, "AccessDenied"));
        assertThatThrownBy(() -> backend.delete(List.of(SHARD))).hasMessageContaining("403 AccessDenied");

        answers.clear();
        answers.put(".*", new MockAnswer(404, "", Map.of()));
        assertThatThrownBy(() -> backend.delete(List.of(SHARD)))
                .as("a proxy that has lost its store")
                .hasMessageContaining("404");
    }

    @Test
    void versionsAreDeletedWhereOnlyTheBucketSaysThatItHasBegunToKeepThem() throws IOException {
        answers.put("DELETE .*", MockAnswer.ok(""));
        backend.delete(List.of(SHARD));
        requests.clear();
        answers.put(
                "GET /mock/?\\?versioning",
                MockAnswer.ok("<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>"));
        answers.put(
                "GET /mock/?\\?versions.*",
                MockAnswer.ok("<ListVersionsResult><Version><Key>" + KEY
                        + "</Key><VersionId>7</VersionId></Version></ListVersionsResult>"));
        backend.sweep();
        access.sweep();

        backend.delete(List.of(SHARD));

        assertThat(sent("DELETE .*").map(MockRequest::line))
                .containsExactly("DELETE /mock/" + KEY, "DELETE /mock/" + KEY + "?versionId=7");
    }

    @Test
    void aDeletionIsTriedAgainWhileItsVersionsAreOutOfReach() {
        answers.put("DELETE .*", new MockAnswer(200, "", Map.of("x-amz-delete-marker", "true")));
        answers.put("GET /mock/?\\?versions.*", MockAnswer.error(500, "InternalError"));

        assertThatThrownBy(() -> backend.delete(List.of(SHARD))).hasMessageContaining("500 InternalError");
    }

    @Test
    void aListingOfUploadsThatGoesInCirclesIsGivenUp() throws IOException {
        answers.put(
                "GET /mock/?\\?uploads.*",
                MockAnswer.ok(
                        "<ListMultipartUploadsResult><IsTruncated>true</IsTruncated><NextKeyMarker>a</NextKeyMarker>"
                                + "<Upload><Key>a</Key></Upload></ListMultipartUploadsResult>"));
        backend.sweep();

        access.sweep();

        assertThat(sent(".*uploads.*")).hasSize(2);
    }

    @Test
    void partsAreOfOneLength() throws IOException {
        answers.put(
                "POST .*\\?uploads",
                MockAnswer.ok("<InitiateMultipartUploadResult><UploadId>u</UploadId></InitiateMultipartUploadResult>"));
        answers.put("PUT .*", new MockAnswer(200, "", Map.of("ETag", "e")));
        answers.put("POST .*\\?uploadId=u", MockAnswer.ok("<CompleteMultipartUploadResult/>"));

        try (ShardSink sink = backend.create(SHARD)) {
            for (int bytes : List.of(S3Sink.PART_BYTES + 100, S3Sink.PART_BYTES + 10, 5)) {
                sink.write(MemorySegment.ofArray(new byte[bytes]));
            }
            sink.commit();
        }

        assertThat(sent("PUT .*").map(MockRequest::bodyBytes))
                .containsExactly(S3Sink.PART_BYTES, S3Sink.PART_BYTES, 115);
    }

    @Test
    void aBucketInAnotherRegionIsNamedAsSuch() {
        answers.put(
                ".*",
                new MockAnswer(
                        301,
                        "<Error><Code>PermanentRedirect</Code></Error>",
                        Map.of("x-amz-bucket-region", "eu-west-1")));

        assertThatThrownBy(backend::probe).hasMessageContaining("its region is eu-west-1");
    }
}
