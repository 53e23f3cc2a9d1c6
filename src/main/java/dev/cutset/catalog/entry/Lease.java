package dev.cutset.catalog.entry;

import java.time.Instant;
import java.util.UUID;

/**
 * A gateway's claim on something until a given time, after which any gateway may take it.
 *
 * @param id of the blob, the gateway or the job
 * @param attempts how often the work has failed
 */
public record Lease(UUID id, LeasePurpose purpose, UUID holder, Instant expires, int attempts, String note)
        implements Entry {
    public enum LeasePurpose {
        /** A blob is being repaired or moved. */
        REPAIR,
        /** A blob's repair failed, for the reason in the note, and is left alone for a while. */
        BACKOFF,
        /** A gateway is alive. The note says what its readers hold. */
        GATEWAY,
        /** A gateway reaches the disks whose numbers are in the note. */
        SIGHTINGS,
        /** Work that one gateway does for all. */
        JOB
    }

    public Lease {
        note = TextForm.storable(note);
    }

    public Lease until(Instant later) {
        return new Lease(id, purpose, holder, later, attempts, note);
    }

    @Override
    public String entryId() {
        return id.toString();
    }
}
