package dev.cutset.catalog.entry;

import java.util.UUID;

/**
 * Says that an object or an upload has ended, and that its blobs are still to be released. Its removal says that none
 * is left, and is logged for every ending, even if the entry was never put: a merge learns from it what was deleted.
 */
public record Ending(UUID owner, String bucket, String key) implements NamedEntry {
    private static final int ID_CHARS = 36;

    public static Ending parse(String entryId) {
        int slash = entryId.indexOf('/', ID_CHARS + 1);
        return new Ending(
                UUID.fromString(entryId.substring(0, ID_CHARS)),
                entryId.substring(ID_CHARS + 1, slash),
                entryId.substring(slash + 1));
    }

    @Override
    public String entryId() {
        return owner + "/" + bucket + '/' + key;
    }
}
