package dev.cutset.recovery.merge;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.commit.BatchSerials;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import java.util.List;

/**
 * Finds the place of one of their versions among ours. Each side's own versions keep their order. But both sides drew
 * the same serial numbers after they parted, so between the two sides only the clocks can tell.
 */
record VersionPlacement(OtherHistory other, Catalog catalog, LogLineage lineage) {
    private static final int PAGE_VERSIONS = 100;

    /** A batch uses its serial numbers from the bottom up, so this many below any of them are free. */
    private static final long ROOM = BatchSerials.SINCE_FORMAT_2 / 2;

    /** The version with the serial number that it is to have here. Call it for a key's oldest version first. */
    StoredObject placed(StoredObject theirs, KeySlice slice) {
        long head = catalog.outbox().sequence();
        if (theirs.serial() == 0 || other.gave(theirs.sequence(), lineage, head)) {
            return theirs;
        }
        // Whatever a client writes from now on lies above this.
        long above = (head + 1) * BatchSerials.SINCE_FORMAT_2;
        while (true) {
            List<StoredObject> page = catalog.versions().ofKey(theirs.bucket(), theirs.key(), above, PAGE_VERSIONS);
            for (StoredObject ours : page) {
                if (!isNewer(ours, theirs, slice)) {
                    return between(theirs, ours.serial(), above);
                }
                above = ours.serial();
            }
            if (page.size() < PAGE_VERSIONS) {
                return between(theirs, 0, above);
            }
        }
    }

    private boolean isNewer(StoredObject ours, StoredObject theirs, KeySlice slice) {
        return slice.sameAs(ours)
                .map(shared -> shared.serial() > theirs.serial())
                .orElseGet(() -> ours.serial() > 0
                        && !other.had(ours.sequence(), lineage)
                        && !ours.modified().isBefore(theirs.modified()));
    }

    private static StoredObject between(StoredObject version, long below, long above) {
        return version.serial() > below && version.serial() < above - ROOM
                ? version
                : version.asVersion(version.versionId(), Math.max(below + 1, above - ROOM));
    }
}
