package dev.cutset.maintenance.transfer;

import dev.cutset.blob.Md5;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.ImportedWrites;
import dev.cutset.object.StoredTags;
import dev.cutset.object.VersionLock;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps up the tags and locks of versions that an earlier run copied, which can change at the source without a new date.
 * A lock only grows. Tags follow the source's unless they have been changed here, which is told by a digest of the imported
 * ones in the version's metadata.
 */
record PresentVersions(VersionReads reads, ImportedWrites writes, Bucket bucket, Clock clock) {
    private static final String IMPORTED_TAGS = "cutset-imported-tags";

    /** For a version that is about to be stored. */
    static Map<String, String> notingTags(Map<String, String> metadata) {
        return withImportedTags(metadata, metadata.get(StoredTags.METADATA_KEY));
    }

    /** Says whether it changed the version. */
    boolean follow(SourceVersion version, StoredObject here) throws IOException {
        boolean lockable = BucketVersioning.of(bucket).lock() != null;
        if (version.marker()
                || !here.modified().equals(version.modified())
                || (version.labels() == null && !lockable)) {
            return false;
        }
        Map<String, String> theirs = reads.labelsOf(version);
        String tags = theirs.get(StoredTags.METADATA_KEY);
        if (hasOwnTags(here.metadata())
                && !Objects.equals(tags, here.metadata().get(StoredTags.METADATA_KEY))
                && !Objects.equals(digestOf(tags), here.metadata().get(IMPORTED_TAGS))) {
            reads.problem(version, "Its new tags were left out: those that it was given here were kept.");
        }
        return !merged(here.metadata(), theirs).equals(here.metadata())
                && writes.relabel(
                        here, ours -> merged(ours, theirs), reads.tally().counting(ImportCounts.ONE_UPDATE));
    }

    private Map<String, String> merged(Map<String, String> ours, Map<String, String> theirs) {
        VersionLock lock = VersionLock.in(theirs);
        BucketVersioning.of(bucket).checkLockIn(theirs);
        Map<String, String> locked =
                VersionLock.in(ours).strongerOf(lock, clock.instant()).storedIn(ours);
        return hasOwnTags(ours) ? locked : withImportedTags(locked, theirs.get(StoredTags.METADATA_KEY));
    }

    private static boolean hasOwnTags(Map<String, String> metadata) {
        return !Objects.equals(digestOf(metadata.get(StoredTags.METADATA_KEY)), metadata.get(IMPORTED_TAGS));
    }

    private static Map<String, String> withImportedTags(Map<String, String> metadata, @Nullable String tags) {
        Map<String, String> tagged = new HashMap<>(metadata);
        tagged.compute(StoredTags.METADATA_KEY, (_, _) -> tags);
        tagged.compute(IMPORTED_TAGS, (_, _) -> digestOf(tags));
        return tagged;
    }

    private static @Nullable String digestOf(@Nullable String tags) {
        return tags == null ? null : Md5.hexOf(tags.getBytes(StandardCharsets.UTF_8));
    }
}
