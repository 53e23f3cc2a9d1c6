package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The versions of one key, as one catalog write sees and changes them. Unlike the catalog, it knows that write's own
 * changes, so a write may change a key many times.
 *
 * <p>It decides only in which table a version lies: the newest is an object's entry unless it is a delete marker, and all
 * others are {@link VersionEntry}s. Call {@link #settle} last, which makes that true again. What may be added or dropped,
 * and what becomes of the bytes, is for {@link Namespace} to say.
 */
final class KeyHistory {
    private final Catalog catalog;
    private final Transaction transaction;
    private final String bucket;
    private final String key;

    /** If not, the table of versions is never asked. */
    private final boolean versioned;

    /** The rows of that table which this write has put or removed. */
    private final Map<VersionId, Optional<StoredObject>> changed = new HashMap<>();

    private @Nullable StoredObject current;
    private boolean unsettled;

    KeyHistory(Catalog catalog, Transaction transaction, String bucket, String key, boolean versioned) {
        this.catalog = catalog;
        this.transaction = transaction;
        this.bucket = bucket;
        this.key = key;
        this.versioned = versioned;
        this.current = catalog.objects().find(bucket, key).orElse(null);
    }

    /** What a plain read gets. */
    @Nullable
    StoredObject current() {
        settle();
        return current;
    }

    /** That, or else the delete marker that hides the key. */
    @Nullable
    StoredObject latest() {
        StoredObject found = current();
        return found != null || !versioned
                ? found
                : noncurrentBelow(Long.MAX_VALUE).orElse(null);
    }

    @Nullable
    StoredObject find(VersionId version) {
        if (current != null && current.versionId().equals(version)) {
            return current;
        }
        Optional<StoredObject> known = changed.get(version);
        if (known == null && versioned) {
            return catalog.versions().findNoncurrent(bucket, key, version).orElse(null);
        }
        return known == null ? null : known.orElse(null);
    }

    /** Adds the latest version, in place of any that has its id. */
    void push(StoredObject version) {
        if (current != null && !current.versionId().equals(version.versionId())) {
            putNoncurrent(current);
        }
        if (version.isMarker()) {
            removeCurrent();
            putNoncurrent(version);
        } else {
            if (version.versionId().isNull() && !isCurrent(version.versionId())) {
                Optional.ofNullable(find(VersionId.NULL)).ifPresent(this::removeNoncurrent);
            }
            putCurrent(version);
        }
        unsettled = false;
    }

    /** Adds a version where its serial number puts it, or just behind one that has that number. Its id must be free. */
    void insert(StoredObject version) {
        if (!versioned) {
            push(version);
            return;
        }
        StoredObject placed = version;
        while (placed.serial() > 1 && hasSerial(placed.serial())) {
            placed = placed.asVersion(placed.versionId(), placed.serial() - 1);
        }
        putNoncurrent(placed);
        unsettled = true;
    }

    /** Changes a version where it lies. */
    void replace(StoredObject version) {
        if (isCurrent(version.versionId())) {
            putCurrent(version);
        } else {
            putNoncurrent(version);
        }
    }

    void drop(StoredObject version) {
        if (isCurrent(version.versionId())) {
            removeCurrent();
            unsettled = versioned;
        } else {
            removeNoncurrent(version);
            unsettled |= current == null && version.isMarker();
        }
    }

    /** Deferred, so that deleting a thousand versions from the top asks once what lies beneath them. */
    void settle() {
        if (!unsettled) {
            return;
        }
        unsettled = false;
        StoredObject newest = noncurrentBelow(Long.MAX_VALUE).orElse(null);
        if (newest == null || (current != null && current.serial() >= newest.serial())) {
            return;
        }
        if (current != null) {
            putNoncurrent(current);
        }
        if (newest.isMarker()) {
            removeCurrent();
        } else {
            removeNoncurrent(newest);
            putCurrent(newest);
        }
    }

    private boolean hasSerial(long serial) {
        return (current != null && current.serial() == serial)
                || noncurrentBelow(serial + 1)
                        .filter(found -> found.serial() == serial)
                        .isPresent();
    }

    private Optional<StoredObject> noncurrentBelow(long serial) {
        Stream<StoredObject> stored = catalog.versions().noncurrentOf(bucket, key, serial, changed.size() + 1).stream()
                .filter(version -> !changed.containsKey(version.versionId()));
        Stream<StoredObject> added =
                changed.values().stream().flatMap(Optional::stream).filter(version -> version.serial() < serial);
        return Stream.concat(stored, added).min(StoredObject.NEWEST_FIRST);
    }

    private boolean isCurrent(VersionId version) {
        return current != null && current.versionId().equals(version);
    }

    private void putCurrent(StoredObject version) {
        transaction.put(version);
        current = version;
    }

    private void removeCurrent() {
        if (current != null) {
            transaction.remove(current);
            current = null;
        }
    }

    private void putNoncurrent(StoredObject version) {
        transaction.put(new VersionEntry(version));
        changed.put(version.versionId(), Optional.of(version));
    }

    private void removeNoncurrent(StoredObject version) {
        transaction.remove(new VersionEntry(version));
        changed.put(version.versionId(), Optional.empty());
    }
}
