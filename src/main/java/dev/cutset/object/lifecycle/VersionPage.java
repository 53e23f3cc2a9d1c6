package dev.cutset.object.lifecycle;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.EntryTable;
import dev.cutset.catalog.table.VersionTable;
import dev.cutset.object.VersionLock;
import dev.cutset.object.lifecycle.ExpiryCounts.ExpiryCount;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive versions of a bucket, by key and then newest first.
 *
 * <p>A version is judged by its neighbours: the next newer one says since when it has been noncurrent, and a delete marker
 * is lone only if nothing follows it. So a page that begins within a key begins with the last version that the page before
 * left in place. Nothing else is carried over, and so nothing can be out of date.
 *
 * @param newerThanFirst how many versions its key has above the first one; it stops counting where no rule could tell
 */
record VersionPage(List<StoredObject> versions, int newerThanFirst) {
    static final int SIZE = 250;

    /** @param kind {@code LOCKED} if it is due but must stay */
    record DueVersion(StoredObject version, ExpiryCount kind) {}

    /** Begins at the key's version of this serial number or, if there is none, at its newest. */
    static VersionPage read(VersionTable table, String bucket, String key, @Nullable Long serial) {
        if (serial != null) {
            List<StoredObject> rest = table.after(bucket, key, serial + 1, SIZE);
            if (!rest.isEmpty()
                    && rest.getFirst().key().equals(key)
                    && rest.getFirst().serial() == serial) {
                long newer = table.ofKey(bucket, key, Long.MAX_VALUE, NoncurrentExpiry.MAX_KEPT + 1).stream()
                        .filter(version -> version.serial() > serial)
                        .count();
                return new VersionPage(rest, (int) newer);
            }
        }
        return new VersionPage(table.from(bucket, EntryTable.utf8(key), SIZE), 0);
    }

    boolean isLast() {
        return versions.size() < SIZE;
    }

    List<DueVersion> due(ExpirySchedule schedule, Instant now) {
        List<DueVersion> due = new ArrayList<>();
        int newer = newerThanFirst;
        for (int i = 0; i < versions.size(); i++) {
            if (i > 0) {
                newer = isSameKey(i - 1, i) ? newer + 1 : 0;
            }
            StoredObject version = versions.get(i);
            if (dateOf(i, newer, schedule).filter(date -> date.hasCome(now)).isPresent()) {
                due.add(new DueVersion(version, kindOf(version, newer, now)));
            }
        }
        return due;
    }

    private Optional<ExpiryDate> dateOf(int index, int newer, ExpirySchedule schedule) {
        StoredObject version = versions.get(index);
        if (newer > 0) {
            return index == 0
                    ? Optional.empty()
                    : schedule.ofNoncurrent(version, versions.get(index - 1).modified(), newer - 1);
        }
        if (!version.isMarker()) {
            return schedule.ofCurrent(version);
        }
        boolean lone = index + 1 < versions.size() ? !isSameKey(index, index + 1) : isLast();
        return lone ? schedule.ofLoneMarker(version) : Optional.empty();
    }

    /** A locked version may be covered with a delete marker, which takes nothing from it. */
    private static ExpiryCount kindOf(StoredObject version, int newer, Instant now) {
        if (newer == 0) {
            return version.isMarker() ? ExpiryCount.LONE_MARKER : ExpiryCount.CURRENT;
        }
        return VersionLock.of(version).isInForceAt(now) ? ExpiryCount.LOCKED : ExpiryCount.NONCURRENT;
    }

    /** Where the next page begins, now that the versions with these object ids are gone. */
    SweepPlace next(SweepPlace place, Set<UUID> removed) {
        if (isLast()) {
            return place.atUploads();
        }
        String key = versions.getLast().key();
        List<StoredObject> left = versions.stream()
                .filter(version -> version.key().equals(key) && !removed.contains(version.id()))
                .toList();
        return place.atVersion(key, left.isEmpty() ? null : left.getLast().serial());
    }

    private boolean isSameKey(int one, int other) {
        return versions.get(one).key().equals(versions.get(other).key());
    }
}
