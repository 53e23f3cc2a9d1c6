package dev.cutset.catalog.entry;

import java.time.Instant;
import java.util.List;

/** An S3 key for some buckets. The secret is kept as it is, because Signature V4 needs it to check a request. */
public record AccessKey(String id, String secret, List<String> buckets, boolean writable, Instant created)
        implements Entry {
    public AccessKey {
        buckets = List.copyOf(buckets);
    }

    @Override
    public String entryId() {
        return id;
    }

    @Override
    public String toString() {
        return "access key " + id;
    }
}
