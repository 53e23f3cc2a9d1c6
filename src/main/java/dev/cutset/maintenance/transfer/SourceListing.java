package dev.cutset.maintenance.transfer;

import dev.cutset.object.StoredTags;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.xml.sax.SAXException;

/** Reads one bucket's keys from the source, each with all its versions. A call that fails can be repeated. */
final class SourceListing {
    /** A key's versions come newest first and are copied oldest first, so all are in memory at once. */
    static final int MAX_VERSIONS_A_KEY = 200_000;

    /**
     * A key of the source.
     *
     * @param versions oldest first
     * @param leftOut how many still older ones it has
     */
    record SourceKey(String key, List<SourceVersion> versions, long leftOut) {}

    private record ListedPage(List<SourceVersion> versions, String nextKey, String nextToken, boolean last) {}

    private final SourceStore source;
    private final String bucket;
    private final boolean versioned;
    private String keyMarker;

    /** The marker of a version, or the continuation token of a bucket without versions. */
    private String token = "";

    /** With this, MinIO lists each version's tags and lock. Most stores ignore it, and some refuse it. */
    private boolean askForLabels = true;

    private boolean ended;

    /** Of the last key seen, which may go on in the next page. */
    private List<SourceVersion> open = new ArrayList<>();

    private long openLeftOut;

    /** @param afterKey empty for all */
    SourceListing(SourceStore source, String bucket, boolean versioned, String afterKey) {
        this.source = source;
        this.bucket = bucket;
        this.versioned = versioned;
        this.keyMarker = afterKey;
    }

    boolean hasMore() {
        return !ended;
    }

    /** The keys that one more page completes, which may be none. */
    List<SourceKey> next() throws IOException {
        ListedPage page = fetch();
        if (!page.last && page.nextKey.equals(keyMarker) && page.nextToken.equals(token)) {
            throw new IOException("its listing does not advance");
        }
        List<SourceKey> keys = new ArrayList<>();
        for (SourceVersion version : page.versions) {
            if (!open.isEmpty() && !open.getFirst().key().equals(version.key())) {
                keys.add(closeKey());
            }
            if (version.latest()) {
                // If the version that ended a page has been deleted since, a store may begin its key anew.
                open.clear();
                openLeftOut = 0;
            }
            if (open.size() < MAX_VERSIONS_A_KEY) {
                open.add(version);
            } else {
                openLeftOut++;
            }
        }
        if (page.last && !open.isEmpty()) {
            keys.add(closeKey());
        }
        keyMarker = page.nextKey;
        token = page.nextToken;
        ended = page.last;
        return keys;
    }

    private SourceKey closeKey() {
        SourceKey key = new SourceKey(open.getFirst().key(), open.reversed(), openLeftOut);
        open = new ArrayList<>();
        openLeftOut = 0;
        return key;
    }

    private SourceXml request() throws IOException {
        Map<String, String> query = new HashMap<>(versioned ? Map.of("versions", "") : Map.of("list-type", "2"));
        query.put("encoding-type", "url");
        if (!keyMarker.isEmpty() && (versioned || token.isEmpty())) {
            query.put(versioned ? "key-marker" : "start-after", keyMarker);
        }
        if (!token.isEmpty()) {
            query.put(versioned ? "version-id-marker" : "continuation-token", token);
        }
        if (askForLabels) {
            query.put("metadata", "true");
        }
        try {
            return SourceXml.parse(source.document(bucket, "", query));
        } catch (IOException e) {
            // MinIO writes the names of metadata as elements, even those that XML does not allow.
            boolean lasting = e instanceof SourceRefusedException refusal
                    ? !refusal.isPassing()
                    : e.getCause() instanceof SAXException;
            if (!askForLabels || !lasting) {
                throw e;
            }
            askForLabels = false;
            return request();
        }
    }

    private ListedPage fetch() throws IOException {
        SourceXml page = request();
        if (page.text("IsTruncated").isEmpty()) {
            throw new IOException("its answer is not S3's listing");
        }
        UnaryOperator<String> decoded = page.text("EncodingType").equals("url")
                ? text -> URLDecoder.decode(text, StandardCharsets.UTF_8)
                : UnaryOperator.identity();
        try {
            List<SourceVersion> versions = page.children().stream()
                    .filter(entry ->
                            List.of("Contents", "Version", "DeleteMarker").contains(entry.name()))
                    .map(entry -> versionIn(entry, decoded))
                    .toList();
            String next = decoded.apply(page.text("NextKeyMarker"));
            return new ListedPage(
                    versions,
                    next.isEmpty() && !versions.isEmpty() ? versions.getLast().key() : next,
                    page.text(versioned ? "NextVersionIdMarker" : "NextContinuationToken"),
                    !Boolean.parseBoolean(page.text("IsTruncated").strip()));
        } catch (IllegalArgumentException | DateTimeException e) {
            throw new IOException("its listing has a malformed key, size or date", e);
        }
    }

    private SourceVersion versionIn(SourceXml entry, UnaryOperator<String> decoded) {
        boolean marker = entry.name().equals("DeleteMarker");
        String id = entry.text("VersionId");
        return new SourceVersion(
                decoded.apply(entry.text("Key")),
                versioned && id.isEmpty() ? "null" : id,
                marker,
                Boolean.parseBoolean(entry.text("IsLatest").strip()),
                Instant.parse(entry.text("LastModified").strip()).truncatedTo(ChronoUnit.MILLIS),
                bare(entry.text("ETag")),
                marker ? 0 : Long.parseUnsignedLong(entry.text("Size").strip()),
                labelsIn(entry));
    }

    private static @Nullable Map<String, String> labelsIn(SourceXml entry) {
        List<SourceXml> fields = entry.all("UserMetadata").stream()
                .flatMap(metadata -> metadata.children().stream())
                .toList();
        if (fields.isEmpty()) {
            return null;
        }
        Map<String, String> labels = new HashMap<>();
        for (SourceXml field : fields) {
            String name = field.name().toLowerCase(Locale.ROOT);
            if (name.startsWith("x-amz-object-lock-")) {
                labels.put(name, field.element().getTextContent());
            }
        }
        if (!entry.text("UserTags").isEmpty()) {
            labels.put(StoredTags.METADATA_KEY, entry.text("UserTags"));
        }
        return Map.copyOf(labels);
    }

    static String bare(String etag) {
        return etag.strip().replace("\"", "");
    }
}
