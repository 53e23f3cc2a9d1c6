package dev.cutset.backend.s3;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.model.DeleteObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;

/**
 * Deletes objects so that their space is freed. In a versioned bucket a DELETE only hides an object, so its versions
 * are then deleted one by one.
 *
 * <p>It touches only the objects that it is asked to delete. What somebody else has hidden may be a shard that was
 * deleted by mistake, and the old version its only copy.
 */
final class ObjectRemoval {
    private static final Logger log = LoggerFactory.getLogger(ObjectRemoval.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofHours(1);
    private static final int VERSIONS_PER_CALL = 100;

    private record KeyVersion(String key, String id, boolean latest) {}

    private final BucketPrefix store;
    private final Clock clock;
    private final AtomicBoolean versioned = new AtomicBoolean();
    private boolean asked;
    private Instant nextWarning = Instant.MIN;

    ObjectRemoval(BucketPrefix store, Clock clock) {
        this.store = store;
        this.clock = clock;
    }

    void delete(String name) throws IOException {
        String key = store.keyOf(name);
        askAtFirstUse();
        if (store.remove(s3 ->
                        s3.deleteObject(delete -> delete.bucket(store.bucket()).key(key)))
                .map(DeleteObjectResponse::deleteMarker)
                .orElse(false)) {
            noteVersioned();
        }
        if (versioned.get()) {
            try {
                deleteVersions(key);
            } catch (IOException e) {
                if (!BucketPrefix.isRefusal(e)) {
                    throw e;
                }
                warnOfKeptVersions(e);
            }
        }
    }

    private synchronized void askAtFirstUse() {
        if (!asked) {
            asked = true;
            askAboutVersioning();
        }
    }

    /** Not every store's answer to a DELETE shows that it keeps versions. The keys need not have the right to ask. */
    void askAboutVersioning() {
        try {
            if (!versioned.get()
                    && store.call(s3 -> s3.getBucketVersioning(get -> get.bucket(store.bucket())))
                                    .status()
                            != null) {
                noteVersioned();
            }
        } catch (IOException e) {
            log.debug("{} does not say whether it is versioned", store.url(), e);
        }
    }

    private void deleteVersions(String key) throws IOException {
        ListObjectVersionsResponse page = store.call(s3 -> s3.listObjectVersions(
                list -> list.bucket(store.bucket()).prefix(key).maxKeys(VERSIONS_PER_CALL)));
        List<KeyVersion> listed = Stream.concat(
                        page.versions().stream()
                                .map(data -> new KeyVersion(
                                        data.key(), data.versionId(), Boolean.TRUE.equals(data.isLatest()))),
                        page.deleteMarkers().stream()
                                .map(marker -> new KeyVersion(
                                        marker.key(), marker.versionId(), Boolean.TRUE.equals(marker.isLatest()))))
                .toList();
        List<KeyVersion> own =
                listed.stream().filter(version -> version.key().equals(key)).toList();
        // The latest is the marker that hides the others. It goes last, so that a failure brings nothing back.
        ParallelRequests.runAll(
                own.stream().filter(version -> !version.latest()).toList(), this::deleteVersion);
        if (Boolean.TRUE.equals(page.isTruncated()) && own.size() == listed.size()) {
            throw new IOException("the object has more versions, which the next attempt deletes");
        }
        ParallelRequests.runAll(own.stream().filter(KeyVersion::latest).toList(), this::deleteVersion);
    }

    private void deleteVersion(KeyVersion version) throws IOException {
        store.remove(s3 -> s3.deleteObject(
                delete -> delete.bucket(store.bucket()).key(version.key()).versionId(version.id())));
    }

    private void noteVersioned() {
        if (versioned.compareAndSet(false, true)) {
            log.warn(
                    "The bucket of {} is versioned. Cutset deletes every version of what it deletes, which takes more requests."
                            + " Versions that were hidden earlier stay until a lifecycle rule of the store expires them.",
                    store.url());
        }
    }

    private synchronized void warnOfKeptVersions(IOException refusal) {
        if (!clock.instant().isBefore(nextWarning)) {
            nextWarning = clock.instant().plus(BETWEEN_WARNINGS);
            log.warn(
                    "Deleting frees no space in {}, which keeps old versions: {}. Let the keys list and delete versions, or have a lifecycle rule of the store expire them.",
                    store.url(),
                    refusal.getMessage());
        }
    }
}
