package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.maintenance.transfer.SourceListing.SourceKey;
import dev.cutset.object.ImportedWrites.ImportPlace;
import dev.cutset.object.KeyDeletion;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for one key, which of the source's versions are copied and where each goes among those that are here.
 *
 * <p>A version that is here under its id is left alone. Only the null version can be replaced, and only by a later one.
 * A missing version goes beneath all that are to stay newer: those that the source lists after it, and local writes that
 * are not older. So the source's order holds even if a second run fills a gap, and a newer local write stays current.
 * A delete marker that a lifecycle rule added here is no such write: it keeps to the version that it hides.
 */
final class KeyPlan {
    /** A version that goes between two others takes this share of the serial numbers that are free there. */
    private static final long GAP_SHARES = 1000;

    sealed interface PlannedStep {}

    record CopyStep(SourceVersion version, ImportPlace place) implements PlannedStep {}

    record PresentStep(SourceVersion version, StoredObject here) implements PlannedStep {}

    /** The oldest version here must first get a serial number. */
    record MakeRoomStep(SourceVersion version, StoredObject oldest, long highestSerial) implements PlannedStep {}

    record RefusedStep(SourceVersion version, String reason) implements PlannedStep {}

    private final SourceKey source;
    private final Map<VersionId, Integer> sourcePositions = new HashMap<>();
    private final Map<VersionId, StoredObject> localById = new HashMap<>();
    private List<StoredObject> local = new ArrayList<>();
    private int next;
    private int timesOvertaken;
    private long unchanged;

    /** @param newestFirst the key's versions here */
    KeyPlan(SourceKey source, List<StoredObject> newestFirst) {
        this.source = source;
        for (int i = 0; i < source.versions().size(); i++) {
            sourcePositions.put(source.versions().get(i).localId(), i);
        }
        load(newestFirst);
    }

    private void load(List<StoredObject> newestFirst) {
        local = new ArrayList<>(newestFirst.reversed());
        localById.clear();
        local.forEach(version -> localById.put(version.versionId(), version));
    }

    String key() {
        return source.key();
    }

    boolean isDone() {
        return next == source.versions().size();
    }

    /** For the oldest version that has not been dealt with. */
    PlannedStep step() {
        SourceVersion version = source.versions().get(next);
        StoredObject here = localById.get(version.localId());
        if (here != null && !replaces(version, here)) {
            return !version.localId().isNull() || hasSameBytes(version, here)
                    ? new PresentStep(version, here)
                    : new RefusedStep(version, "A newer write here was kept.");
        }
        StoredObject above = null;
        long below = 0;
        for (StoredObject other : local.reversed()) {
            if (other.equals(here)) {
                continue;
            }
            if (KeyDeletion.isExpiryMarker(other)) {
                below = Math.max(below, other.serial());
            } else if (staysNewer(other, version)) {
                above = other;
                below = 0;
            } else {
                below = Math.max(below, other.serial());
                break;
            }
        }
        if (above != null && above.serial() == 0) {
            return new MakeRoomStep(
                    version,
                    above,
                    local.size() == 1 ? Long.MAX_VALUE : local.get(1).serial() / 2);
        }
        long serial = above == null ? 0 : below + Math.max(1, (above.serial() - below) / GAP_SHARES);
        return above != null && serial >= above.serial()
                ? new RefusedStep(version, "A newer write here was kept, and no version fits beneath it.")
                : new CopyStep(version, new ImportPlace(local.isEmpty() ? null : local.getLast(), serial));
    }

    /** Many stores list whole seconds, so an overwrite at the source may have the date of what was imported before it. */
    private static boolean replaces(SourceVersion version, StoredObject here) {
        return version.localId().isNull()
                && (KeyDeletion.isExpiryMarker(here)
                        || version.modified().isAfter(here.modified())
                        || (version.modified().equals(here.modified()) && !hasSameBytes(version, here)));
    }

    private static boolean hasSameBytes(SourceVersion version, StoredObject here) {
        return here.etag().equals(version.marker() ? "" : version.etag());
    }

    private boolean staysNewer(StoredObject other, SourceVersion version) {
        Integer position = sourcePositions.get(other.versionId());
        if (position != null
                && (!other.versionId().isNull()
                        || other.modified()
                                .equals(source.versions().get(position).modified()))) {
            return position > next; // It is the source's own.
        }
        return !other.modified().isBefore(version.modified());
    }

    /** Like {@link #advance}, for a version that was here and needed nothing. */
    void skip() {
        unchanged++;
        advance(null);
    }

    long unchanged() {
        return unchanged;
    }

    /** @param stored what the step has put here, if anything */
    void advance(@Nullable StoredObject stored) {
        next++;
        timesOvertaken = 0;
        if (stored != null) {
            StoredObject replaced = localById.put(stored.versionId(), stored);
            if (replaced != null) {
                local.remove(replaced);
            }
            int position = local.size();
            while (position > 0 && local.get(position - 1).serial() > stored.serial()) {
                position--;
            }
            local.add(position, stored);
        }
    }

    /** The key has changed here since it was looked at. Returns how often in a row that has happened. */
    int overtakenBy(List<StoredObject> newestFirst) {
        load(newestFirst);
        return ++timesOvertaken;
    }
}
