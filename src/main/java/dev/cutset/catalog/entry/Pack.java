package dev.cutset.catalog.entry;

import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.HashMap;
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
    private static final String RECODED = "recoded";
    private static final String SEQUENCE = "sequence";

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

    /**
     * The label for another coding of a group, whose footers will no longer tell when its members were written.
     *
     * @param committed the sequence number of their commit; 0 if that is not known
     */
    public static BlobLabel recodedGroup(BlobLabel label, long committed) {
        Map<String, String> facts = new HashMap<>(label.metadata());
        facts.put(RECODED, "true");
        facts.putIfAbsent(SEQUENCE, Long.toString(committed));
        return label.withMetadata(facts);
    }

    /** The number that orders the members of a recoded group among other writes; 0 if that is not known. */
    public static long sequenceBeforeRecode(BlobLabel label) {
        return Long.parseLong(label.metadata().getOrDefault(SEQUENCE, "0"));
    }

    public static boolean isRecodedGroup(BlobLabel label) {
        return label.namesAPack() && label.metadata().containsKey(RECODED);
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
