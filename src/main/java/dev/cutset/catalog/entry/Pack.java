package dev.cutset.catalog.entry;

import java.time.Instant;
import java.util.UUID;

/**
 * A blob that holds many small objects of one bucket, behind an index of them.
 *
 * @param id the owner of its blob
 * @param sealed written by the repacker; if not, it is a group of PUTs that arrived together
 * @param members how many objects it was written with, and {@code bytes} their size
 */
public record Pack(UUID id, String bucket, boolean sealed, int members, long bytes, Instant written) implements Entry {
    @Override
    public String entryId() {
        return id.toString();
    }
}
