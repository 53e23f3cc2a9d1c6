package dev.cutset.recovery.merge;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import dev.cutset.recovery.restore.ShardSurvey;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.util.List;

/** Merges the open multipart uploads. Those that either side completed are objects, and have been merged before. */
record UploadMerge(
        OtherHistory other,
        Catalog catalog,
        Namespace namespace,
        ShardIntents intents,
        ShardSurvey survey,
        BucketMerge buckets,
        LogLineage lineage,
        Runnable heartbeat) {
    private static final int PAGE_UPLOADS = 500;

    /** Aborts those of ours that they have completed or aborted. */
    void applyTheirEnds(KeySlice theirs) throws IOException {
        for (Bucket bucket : catalog.buckets().all()) {
            for (List<Upload> page = catalog.uploads().from(bucket.name(), new byte[0], PAGE_UPLOADS);
                    !page.isEmpty();
                    page = catalog.uploads().after(page.getLast(), PAGE_UPLOADS)) {
                for (Upload ours : page) {
                    heartbeat.run();
                    if (theirs.covers(ours.bucket(), ours.key()) && theyClosed(ours, theirs)) {
                        catalog.update(transaction -> catalog.uploads()
                                .find(ours.id())
                                .ifPresent(open -> namespace.abort(transaction, open)));
                    }
                }
            }
        }
    }

    private boolean theyClosed(Upload ours, KeySlice theirs) throws IOException {
        if (theirs.closed.contains(ours.id())) {
            return true;
        }
        if (!other.isWhole() || theirs.uploads.containsKey(ours.entryId())) {
            return false;
        }
        // Their snapshot lacks it. They once had it if they had the intent of one of its parts, or have collected that.
        for (Blob part : catalog.blobs().partsFrom(ours.id(), 0, 1)) {
            List<Footer> footers = survey.footers(part);
            boolean collected = footers.isEmpty()
                    && part.slots().stream()
                                    .filter(slot -> survey.covers(slot.disk()))
                                    .count()
                            > part.code().n() - part.code().k();
            if (collected || footers.stream().anyMatch(footer -> other.had(footer.sequence(), lineage))) {
                return true;
            }
        }
        return false;
    }

    /** Opens an upload that they have begun since the histories parted. One that we had and lack, we have ended. */
    void open(Upload upload, KeySlice theirs) {
        if (theirs.begun.contains(upload.id())) {
            catalog.update(transaction -> {
                boolean hasBucket = theirs.buckets.containsKey(upload.bucket())
                        || catalog.buckets().find(upload.bucket()).isPresent();
                if (hasBucket
                        && catalog.blobs().partsFrom(upload.id(), 0, 1).isEmpty()
                        && catalog.endings().find(upload.id()).isEmpty()) {
                    buckets.restoreIfDeleted(transaction, upload.bucket(), theirs);
                    namespace.open(transaction, upload);
                }
            });
        }
    }

    /** Whether the upload is open here, and has no such part or only the one that they replaced. */
    boolean wants(Blob part, KeySlice theirs) {
        return catalog.uploads().find(part.owner()).isPresent()
                && catalog.blobs().find(part.id()).isEmpty()
                && catalog.blobs()
                        .part(part.owner(), part.part())
                        .map(ours -> theirs.droppedParts.contains(ours.id()))
                        .orElse(true);
    }

    void take(Blob part, KeySlice theirs) {
        catalog.update(transaction -> {
            if (wants(part, theirs)) {
                namespace.putPart(transaction, part);
                transaction.put(part);
                intents.reprieve(transaction, part.id(), part.slots());
            }
        });
    }
}
