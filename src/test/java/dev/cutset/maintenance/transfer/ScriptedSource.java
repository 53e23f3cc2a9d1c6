package dev.cutset.maintenance.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.cutset.blob.Md5;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * A store with one bucket, for what no real one does on request: lie, fail, and stall. Like Amazon, it has opaque version ids
 * and lists no metadata. It lists three versions a page, so that pages end within keys.
 */
final class ScriptedSource implements AutoCloseable {

    private static final int PAGE = 3;
    private static final AtomicInteger STORES = new AtomicInteger();

    /** Null bytes make a delete marker. */
    @SuppressWarnings("ArrayRecordComponent")
    record ScriptedVersion(
            String key, String id, Instant modified, String etag, byte[] bytes, Map<String, String> headers) {}

    /** Runs before each answer, and says whether it has answered itself. */
    interface Interference {
        boolean answers(String key, HttpExchange exchange) throws IOException;
    }

    final String bucket = "source-" + STORES.incrementAndGet();

    /** By subresource. With one for versioning, the bucket has versions. */
    final Map<String, String> settings = new ConcurrentHashMap<>();

    final Set<String> methods = ConcurrentHashMap.newKeySet();
    final Set<Integer> clientPorts = ConcurrentHashMap.newKeySet();
    final List<String> downloads = new CopyOnWriteArrayList<>();
    volatile Interference interference = (_, _) -> false;

    private final Map<String, List<ScriptedVersion>> keys = new ConcurrentSkipListMap<>();
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final HttpServer server;
    private int versions;

    ScriptedSource() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setExecutor(threads);
        server.createContext("/", exchange -> {
            try (exchange) {
                answer(exchange);
            }
        });
        server.start();
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    void enableVersioning() {
        settings.put("versioning", "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>");
    }

    void put(String key, Instant modified, byte[] bytes) {
        put(key, modified, bytes, bytes == null ? "" : Md5.hexOf(bytes), Map.of());
    }

    void put(String key, Instant modified, byte[] bytes, String etag, Map<String, String> headers) {
        List<ScriptedVersion> history = keys.computeIfAbsent(key, _ -> new CopyOnWriteArrayList<>());
        if (!settings.containsKey("versioning")) {
            history.clear();
        }
        history.addFirst(new ScriptedVersion(key, "opaque." + ++versions, modified, etag, bytes, headers));
    }

    void remove(String key, String id) {
        keys.get(key).removeIf(version -> version.id.equals(id));
    }

    private void answer(HttpExchange exchange) throws IOException {
        methods.add(exchange.getRequestMethod());
        clientPorts.add(exchange.getRemoteAddress().getPort());
        String key = exchange.getRequestURI().getPath().replaceFirst("^/" + bucket + "/?", "");
        Map<String, String> query = new HashMap<>();
        for (String pair : Objects.requireNonNullElse(exchange.getRequestURI().getRawQuery(), "")
                .split("&", -1)) {
            String[] halves = (pair + "=").split("=", -1);
            query.put(halves[0], URLDecoder.decode(halves[1], UTF_8));
        }
        if (interference.answers(key, exchange)) {
            return;
        }
        if (key.equals("/")) {
            send(
                    exchange,
                    200,
                    "<ListAllMyBucketsResult><Buckets><Bucket><Name>" + bucket
                            + "</Name></Bucket></Buckets></ListAllMyBucketsResult>");
        } else if (!key.isEmpty()) {
            serve(exchange, key, query);
        } else if (query.containsKey("encoding-type") || query.containsKey("max-keys") || query.containsKey("")) {
            send(exchange, 200, listing(query));
        } else {
            String document = settings.get(query.keySet().iterator().next());
            send(exchange, document == null ? 404 : 200, document == null ? "<Error/>" : document);
        }
    }

    private void serve(HttpExchange exchange, String key, Map<String, String> query) throws IOException {
        if (Stream.of("attributes", "partNumber", "retention", "legal-hold").anyMatch(query::containsKey)) {
            refuse(exchange, 501, "NotImplemented");
            return;
        }
        ScriptedVersion version = keys.get(key).stream()
                .filter(one -> one.id.equals(query.getOrDefault("versionId", one.id)))
                .findFirst()
                .orElseThrow();
        if (exchange.getRequestMethod().equals("GET")) {
            downloads.add(key);
        }
        version.headers.forEach(exchange.getResponseHeaders()::set);
        exchange.getResponseHeaders().set("ETag", '"' + version.etag + '"');
        send(exchange, 200, version.bytes);
    }

    private String listing(Map<String, String> query) {
        List<ScriptedVersion> all = keys.values().stream().flatMap(List::stream).toList();
        String token = query.getOrDefault("version-id-marker", query.get("continuation-token"));
        String after = query.getOrDefault("key-marker", query.getOrDefault("start-after", ""));
        List<ScriptedVersion> rest = token == null
                ? all.stream()
                        .filter(version -> version.key.compareTo(after) > 0)
                        .toList()
                : all.stream().noneMatch(version -> version.id.equals(token))
                        ? all.stream()
                                .filter(version -> version.key.compareTo(after) >= 0)
                                .toList()
                        : all.stream()
                                .dropWhile(version -> !version.id.equals(token))
                                .skip(1)
                                .toList();
        boolean versioned = query.containsKey("versions");
        StringBuilder xml = new StringBuilder(
                "<Result><EncodingType>url</EncodingType><IsTruncated>" + (rest.size() > PAGE) + "</IsTruncated>");
        for (ScriptedVersion version : rest.subList(0, Math.min(PAGE, rest.size()))) {
            xml.append("<%s><Key>%s</Key>%s<LastModified>%s</LastModified><ETag>%s</ETag><Size>%d</Size></%1$s>"
                    .formatted(
                            !versioned ? "Contents" : version.bytes == null ? "DeleteMarker" : "Version",
                            URLEncoder.encode(version.key, UTF_8),
                            versioned
                                    ? "<VersionId>" + version.id + "</VersionId><IsLatest>"
                                            + version.equals(
                                                    keys.get(version.key).getFirst()) + "</IsLatest>"
                                    : "",
                            version.modified,
                            version.etag,
                            version.bytes == null ? 0 : version.bytes.length));
        }
        if (rest.size() > PAGE) {
            ScriptedVersion last = rest.get(PAGE - 1);
            xml.append(
                    versioned
                            ? "<NextKeyMarker>" + URLEncoder.encode(last.key, UTF_8)
                                    + "</NextKeyMarker><NextVersionIdMarker>" + last.id + "</NextVersionIdMarker>"
                            : "<NextContinuationToken>" + last.id + "</NextContinuationToken>");
        }
        return xml + "</Result>";
    }

    static boolean refuse(HttpExchange exchange, int status, String code) throws IOException {
        send(exchange, status, "<Error><Code>" + code + "</Code></Error>");
        return true;
    }

    private static void send(HttpExchange exchange, int status, String body) throws IOException {
        send(exchange, status, body.getBytes(UTF_8));
    }

    private static void send(HttpExchange exchange, int status, byte[] body) throws IOException {
        if (exchange.getRequestMethod().equals("HEAD") || body.length == 0) {
            exchange.getResponseHeaders().set("Content-Length", String.valueOf(body.length));
            exchange.sendResponseHeaders(status, -1);
        } else {
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
