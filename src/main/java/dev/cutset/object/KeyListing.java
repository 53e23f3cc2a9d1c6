package dev.cutset.object;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Pages through a bucket in the order of the keys' UTF-8 bytes. Keys that have the delimiter after the prefix are
 * rolled up into one common prefix, and skipped with a seek, so a page costs the same however much lies beneath it.
 */
@Component
public final class KeyListing {
    private static final int FIRST_BATCH = 32;

    /**
     * One page to list.
     *
     * @param delimiter empty for none
     * @param after the page holds only keys and prefixes above this; empty for the first page
     * @param limit on keys and prefixes together
     */
    public record ListingQuery(String bucket, String prefix, String delimiter, String after, int limit) {
        private @Nullable String commonPrefixOf(String key) {
            int at = delimiter.isEmpty() || !key.startsWith(prefix) ? -1 : key.indexOf(delimiter, prefix.length());
            return at < 0 ? null : key.substring(0, at + delimiter.length());
        }
    }

    /** A page, and the {@code after} of the next one, which is null if this is the last. */
    public record ListingPage<E>(
            List<E> entries,
            List<String> prefixes,
            @Nullable String next) {}

    /** A version or a delete marker, and whether it is the newest of its key. */
    public record ListedVersion(StoredObject version, boolean latest) {}

    private record ListedTable<E>(
            Function<E, String> key,
            BiFunction<byte[], Integer, List<E>> from,
            BiFunction<E, Integer, List<E>> after) {}

    private final Catalog catalog;
    private final Buckets buckets;

    KeyListing(Catalog catalog, Buckets buckets) {
        this.catalog = catalog;
        this.buckets = buckets;
    }

    public ListingPage<StoredObject> objects(ListingQuery query) {
        ListedTable<StoredObject> objects = new ListedTable<>(
                StoredObject::key,
                (key, count) -> catalog.objects().from(query.bucket(), key, count),
                (last, count) -> catalog.objects().after(query.bucket(), last.key(), count));
        return page(query, objects, null);
    }

    /**
     * Versions and delete markers, newest first within a key.
     *
     * @param afterSerial the page begins with the versions of the key {@code after} that lie below it; 0 for none of them
     */
    public ListingPage<ListedVersion> versions(ListingQuery query, long afterSerial) {
        ListedTable<StoredObject> versions = new ListedTable<>(
                StoredObject::key,
                (key, count) -> catalog.versions().from(query.bucket(), key, count),
                catalog.versions()::after);
        StoredObject last = afterSerial == 0 || !query.after().startsWith(query.prefix())
                ? null
                : StoredObject.marker(
                                query.bucket(), query.after(), VersionId.NULL.uuid(), VersionId.NULL, Instant.EPOCH)
                        .asVersion(VersionId.NULL, afterSerial);
        ListingPage<StoredObject> page = page(query, versions, last);
        List<ListedVersion> listed = new ArrayList<>();
        String previousKey = null;
        for (StoredObject version : page.entries()) {
            boolean first = !version.key().equals(previousKey);
            listed.add(
                    new ListedVersion(version, first && (!version.key().equals(query.after()) || isLatest(version))));
            previousKey = version.key();
        }
        return new ListingPage<>(listed, page.prefixes(), page.next());
    }

    /** The {@code afterSerial} of the page that follows a version. If that is gone, the page repeats its key rather than skip any. */
    public long serialOf(String bucket, String key, VersionId version) {
        return catalog.versions()
                .find(bucket, key, version)
                .map(StoredObject::serial)
                .orElse(Long.MAX_VALUE);
    }

    private boolean isLatest(StoredObject version) {
        return catalog.versions()
                .latest(version.bucket(), version.key())
                .filter(latest -> latest.id().equals(version.id()))
                .isPresent();
    }

    /** Given an id, the page begins among the uploads of the key {@code after}, behind that one. */
    public ListingPage<Upload> uploads(ListingQuery query, @Nullable UUID afterId) {
        ListedTable<Upload> uploads = new ListedTable<>(
                Upload::key,
                (key, count) -> catalog.uploads().from(query.bucket(), key, count),
                catalog.uploads()::after);
        Upload last = afterId == null || !query.after().startsWith(query.prefix())
                ? null
                : new Upload(afterId, query.bucket(), query.after(), Uploads.initiated(afterId), Map.of());
        return page(query, uploads, last);
    }

    private <E> ListingPage<E> page(ListingQuery query, ListedTable<E> source, @Nullable E resumeAfter) {
        buckets.require(query.bucket());
        List<E> entries = new ArrayList<>();
        List<String> prefixes = new ArrayList<>();
        if (query.limit() == 0) {
            return new ListingPage<>(entries, prefixes, null);
        }
        String lastName = query.after();
        String rolledUp = query.commonPrefixOf(lastName);
        E last = resumeAfter;
        int wanted = FIRST_BATCH;
        while (true) {
            int listedBefore = entries.size() + prefixes.size();
            int count = Math.min(wanted, query.limit() - listedBefore + 1);
            List<E> batch = rolledUp == null && last != null
                    ? source.after().apply(last, count)
                    : source.from().apply(rolledUp == null ? firstKey(query) : keyAfter(rolledUp, 0xff), count);
            for (E entry : batch) {
                String key = source.key().apply(entry);
                if (rolledUp != null && key.startsWith(rolledUp)) {
                    continue;
                }
                if (!key.startsWith(query.prefix())) {
                    return new ListingPage<>(entries, prefixes, null);
                }
                if (entries.size() + prefixes.size() == query.limit()) {
                    return new ListingPage<>(entries, prefixes, lastName);
                }
                rolledUp = query.commonPrefixOf(key);
                if (rolledUp == null) {
                    entries.add(entry);
                } else {
                    prefixes.add(rolledUp);
                }
                lastName = rolledUp == null ? key : rolledUp;
                last = entry;
            }
            if (batch.size() < count) {
                return new ListingPage<>(entries, prefixes, null);
            }
            // Batches grow while their rows are listed, and shrink while they are rolled up.
            wanted = 4 * Math.max(1, entries.size() + prefixes.size() - listedBefore);
        }
    }

    private static byte[] firstKey(ListingQuery query) {
        byte[] prefix = query.prefix().getBytes(UTF_8);
        byte[] pastMarker = keyAfter(query.after(), 0);
        return Arrays.compareUnsigned(prefix, pastMarker) > 0 ? prefix : pastMarker;
    }

    /** With 0, the least key above the name. With 0xff, which UTF-8 never uses, a bound on all that begin with it. */
    private static byte[] keyAfter(String name, int lastByte) {
        byte[] bytes = name.getBytes(UTF_8);
        byte[] key = Arrays.copyOf(bytes, bytes.length + 1);
        key[bytes.length] = (byte) lastByte;
        return key;
    }
}
