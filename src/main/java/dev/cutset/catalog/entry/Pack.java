package dev.cutset.catalog.entry;

import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;

/**
 * A blob that holds many small objects of one bucket, behind an index of them.
 *
 * @param id the owner of its blob
 * @param sealed written by the repacker; if not, it is a group of PUTs that arrived together
 * @param members how many objects it was written with, and {@code bytes} their size
 */
public record Pack(UUID id, String bucket, boolean sealed, int members, long bytes, Instant written) implements Entry {
    private static final String SEALED = "sealed";
    private static final String MEMBERS = "members";
    private static final String BYTES = "bytes";

    public static Pack of(BlobLabel label) {
        Map<String, String> facts = label.metadata();
        return new Pack(
                label.owner(),
                label.bucket(),
                Boolean.parseBoolean(facts.get(SEALED)),
                Integer.parseInt(facts.getOrDefault(MEMBERS, "0")),
                Long.parseLong(facts.getOrDefault(BYTES, "0")),
                label.written());
    }

    /** The label of its blob, which says all that this entry does. */
    public BlobLabel label(String etag) {
        return new BlobLabel(
                id,
                0,
                bucket,
                "",
                written,
                etag,
                Map.of(
                        SEALED,
                        Boolean.toString(sealed),
                        MEMBERS,
                        Integer.toString(members),
                        BYTES,
                        Long.toString(bytes)));
    }

    @Override
    public String entryId() {
        return id.toString();
    }
}
