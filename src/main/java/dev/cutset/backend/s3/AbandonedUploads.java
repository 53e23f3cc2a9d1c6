package dev.cutset.backend.s3;

import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;
import software.amazon.awssdk.services.s3.model.ListMultipartUploadsResponse;
import software.amazon.awssdk.services.s3.model.MultipartUpload;

/** One pass over a store's open uploads, a page at a time, which aborts those that dead gateways left. */
final class AbandonedUploads {
    static final int PAGE = 100;

    /** Another gateway may be at work on a younger upload. */
    private static final Duration ABANDONED_AFTER = Duration.ofDays(1);

    private final BucketPrefix store;
    private final String folder;
    private final Instant begunBefore;
    private boolean wholeBucket;
    private @Nullable String afterKey;
    private @Nullable String afterUpload;

    AbandonedUploads(BucketPrefix store, String shardFolder, Instant now) {
        this.store = store;
        this.folder = store.keyOf(shardFolder);
        this.begunBefore = now.minus(ABANDONED_AFTER);
    }

    /** Says whether there is another page. */
    boolean abortNextPage() throws IOException {
        try {
            return listAndAbort();
        } catch (IOException e) {
            // Keys that are held to their prefix may not ask for more, and the folder's own listing was empty.
            if (wholeBucket && BucketPrefix.isRefusal(e)) {
                return false;
            }
            throw e;
        }
    }

    private boolean listAndAbort() throws IOException {
        ListMultipartUploadsResponse page = store.call(s3 -> s3.listMultipartUploads(list -> list.bucket(store.bucket())
                .prefix(wholeBucket ? null : folder)
                .keyMarker(afterKey)
                .uploadIdMarker(afterUpload)
                .maxUploads(PAGE)));
        if (page.uploads().isEmpty() && afterKey == null && !wholeBucket) {
            // MinIO lists the uploads of one key or of the whole bucket, and none for a folder.
            wholeBucket = true;
            return true;
        }
        ParallelRequests.runAll(
                page.uploads().stream().filter(this::isAbandonedShard).toList(),
                upload -> store.abortUpload(upload.key(), upload.uploadId()));
        if (!Boolean.TRUE.equals(page.isTruncated())) {
            return false;
        }
        if (!StringUtils.hasLength(page.nextKeyMarker())
                || (page.nextKeyMarker().equals(afterKey) && Objects.equals(page.nextUploadIdMarker(), afterUpload))) {
            throw new IOException("the store has more uploads, but does not say where its listing goes on");
        }
        afterKey = page.nextKeyMarker();
        afterUpload = page.nextUploadIdMarker();
        return true;
    }

    private boolean isAbandonedShard(MultipartUpload upload) {
        return upload.key().startsWith(folder)
                && ShardId.isName(upload.key().substring(folder.length()))
                && upload.initiated() != null
                && upload.initiated().isBefore(begunBefore);
    }
}
