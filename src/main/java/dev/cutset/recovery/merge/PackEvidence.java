package dev.cutset.recovery.merge;

import dev.cutset.blob.BlobStore;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import dev.cutset.recovery.restore.ShardSurvey;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What the packs on the backends tell a merge that neither catalog does. It is costly, and so found out on demand. */
final class PackEvidence {

    private final Catalog catalog;
    private final BlobStore blobs;
    private final ShardSurvey survey;
    private final Runnable heartbeat;
    private final Set<UUID> indexed = new HashSet<>();
    private @Nullable KeySlice indexedFor;

    PackEvidence(Catalog catalog, BlobStore blobs, ShardSurvey survey, Runnable heartbeat) {
        this.catalog = catalog;
        this.blobs = blobs;
        this.survey = survey;
        this.heartbeat = heartbeat;
    }

    /** Whether a pack that both sides know was written with this object, which proves that they once had it. */
    boolean isInTheirPacks(StoredObject ours, KeySlice theirs) {
        if (!theirs.equals(indexedFor)) {
            indexed.clear();
            for (Blob blob : theirs.blobs.values()) {
                if (blob.label().namesAPack() && isKnownToBoth(blob.owner(), theirs)) {
                    heartbeat.run();
                    survey.index(blobs, blob).orElse(List.of()).stream()
                            .filter(member -> theirs.covers(member.bucket(), member.key()))
                            .forEach(member -> indexed.add(member.id()));
                }
            }
            indexedFor = theirs;
        }
        return indexed.contains(ours.id());
    }

    private boolean isKnownToBoth(UUID pack, KeySlice theirs) {
        return !theirs.halfMerged.contains(BroughtInPack.KEY.member(pack).name())
                && (catalog.packs().find(pack).isPresent() || catalog.garbage().hasSuperseded(pack));
    }
}
