package dev.cutset.object.lifecycle;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.EntryTable;
import dev.cutset.object.DeletionOutcome;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Namespace;
import dev.cutset.object.lifecycle.ExpiryCounts.ExpiryCount;
import dev.cutset.object.lifecycle.VersionPage.DueVersion;
import java.time.Clock;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Applies a bucket's rules to one page of its versions or uploads.
 *
 * <p>A first look, outside any write, tells only whether the page has something due. If so, the write reads the rules and
 * the page again, and acts on what it finds then. So an overwrite, a change of tags, a new lock or a withdrawn rule that
 * was acknowledged before that write is always respected, and two gateways that both believe themselves in charge do no harm.
 *
 * <p>These writes do not wait for the log. One that is lost with the catalog is made again by a later pass.
 */
@Component
record BucketSweep(Catalog catalog, Namespace namespace, LifecycleSettings settings, ExpiryCounts counts, Clock clock) {
    private static final int UPLOADS_PER_PAGE = 20;

    /** @param outcomes one for each of {@link #removable} */
    private record SweptPage(VersionPage page, List<DueVersion> due, List<DeletionOutcome> outcomes) {}

    /**
     * Returns where to go on, or empty if the bucket is done.
     *
     * @param beforeWriting runs between the first look and the write
     */
    Optional<SweepPlace> step(SweepPlace place, Runnable beforeWriting) {
        ExpirySchedule schedule = scheduleOf(place.bucket());
        String from = place.key();
        if (from == null) {
            return stepUploads(place, schedule, beforeWriting);
        }
        return Optional.of(schedule.firstKeyFrom(from, rule -> rule.current() != null || rule.noncurrent() != null)
                .map(key -> stepVersions(place, key, key.equals(from) ? place.serial() : null, schedule, beforeWriting))
                .orElseGet(place::atUploads));
    }

    private ExpirySchedule scheduleOf(String name) {
        Bucket bucket = catalog.buckets().find(name).orElse(null);
        return bucket == null ? new ExpirySchedule(List.of(), settings) : ExpirySchedule.of(bucket, settings);
    }

    private SweepPlace stepVersions(
            SweepPlace place, String key, @Nullable Long serial, ExpirySchedule schedule, Runnable beforeWriting) {
        String bucket = place.bucket();
        VersionPage page = VersionPage.read(catalog.versions(), bucket, key, serial);
        SweptPage swept = new SweptPage(page, page.due(schedule, clock.instant()), List.of());
        if (!removable(swept.due()).isEmpty()) {
            beforeWriting.run();
            swept = catalog.write(
                    rowsFor(bucket, removable(swept.due())), transaction -> expire(transaction, bucket, key, serial));
        }
        return swept.page().next(place, count(swept, serial != null));
    }

    private SweptPage expire(Transaction transaction, String bucket, String key, @Nullable Long serial) {
        VersionPage page = VersionPage.read(catalog.versions(), bucket, key, serial);
        List<DueVersion> due = page.due(scheduleOf(bucket), transaction.now());
        List<KeyDeletion> deletions = removable(due).stream()
                .map(one -> KeyDeletion.byLifecycle(
                        one.version().key(),
                        one.kind() == ExpiryCount.CURRENT ? null : one.version().versionId()))
                .toList();
        return new SweptPage(page, due, namespace.delete(transaction, bucket, deletions));
    }

    /**
     * Oldest first. While versioning is suspended, a current version's delete marker takes the null id, and removing an
     * older null version after that would remove the marker.
     */
    private static List<DueVersion> removable(List<DueVersion> due) {
        return due.reversed().stream()
                .filter(one -> one.kind() != ExpiryCount.LOCKED)
                .toList();
    }

    private static Prefetch rowsFor(String bucket, List<DueVersion> due) {
        Prefetch rows = new Prefetch().bucket(bucket);
        for (DueVersion one : due) {
            rows.object(bucket, one.version().key());
            if (one.kind() != ExpiryCount.CURRENT) {
                rows.version(bucket, one.version().key(), one.version().versionId());
            }
        }
        return rows;
    }

    /** Returns the object ids of what is gone for good. */
    private Set<UUID> count(SweptPage swept, boolean overlaps) {
        List<DueVersion> tried = removable(swept.due());
        counts.add(ExpiryCount.EXAMINED, Math.max(0, swept.page().versions().size() - (overlaps ? 1 : 0)));
        counts.add(ExpiryCount.LOCKED, swept.due().size() - tried.size());
        Set<UUID> removed = new HashSet<>();
        for (int i = 0; i < tried.size(); i++) {
            DeletionOutcome outcome = swept.outcomes().get(i);
            StoredObject gone = outcome.removed();
            if (gone != null) {
                removed.add(gone.id());
                counts.add(ExpiryCount.REMOVED_BYTES, gone.size());
            }
            if (gone != null || outcome.marker() != null) {
                counts.add(tried.get(i).kind(), 1);
            }
        }
        return removed;
    }

    private Optional<SweepPlace> stepUploads(SweepPlace place, ExpirySchedule schedule, Runnable beforeWriting) {
        Upload last = place.upload();
        String first = schedule.firstKeyFrom(
                        last == null ? "" : last.key(), rule -> rule.abortUploadsAfterDays() != null)
                .orElse(null);
        if (first == null) {
            return Optional.empty();
        }
        List<Upload> page = last != null && last.key().equals(first)
                ? catalog.uploads().after(last, UPLOADS_PER_PAGE)
                : catalog.uploads().from(place.bucket(), EntryTable.utf8(first), UPLOADS_PER_PAGE);
        counts.add(ExpiryCount.EXAMINED, page.size());
        if (!dueAmong(page, schedule, clock.instant()).isEmpty()) {
            beforeWriting.run();
            int aborted = catalog.write(transaction -> abort(transaction, place.bucket(), page));
            counts.add(ExpiryCount.UPLOAD, aborted);
        }
        return page.size() < UPLOADS_PER_PAGE ? Optional.empty() : Optional.of(place.after(page.getLast()));
    }

    /** An upload that was completed meanwhile is left alone: its parts are an object's now. */
    private int abort(Transaction transaction, String bucket, List<Upload> page) {
        List<Upload> open = dueAmong(page, scheduleOf(bucket), transaction.now()).stream()
                .filter(upload -> catalog.uploads().find(upload.id()).isPresent())
                .toList();
        open.forEach(upload -> namespace.abort(transaction, upload));
        return open.size();
    }

    private static List<Upload> dueAmong(List<Upload> uploads, ExpirySchedule schedule, Instant now) {
        return uploads.stream()
                .filter(upload -> schedule.ofUpload(upload)
                        .filter(date -> date.hasCome(now))
                        .isPresent())
                .toList();
    }
}
