package dev.cutset.access;

import java.util.List;

/** A pair of S3 keys and what they allow. The right to write includes the right to read. */
public record Credentials(String accessKey, String secretKey, boolean root, List<String> buckets, boolean writable) {
    public boolean mayRead(String bucket) {
        return root || buckets.contains(bucket);
    }

    public boolean mayWrite(String bucket) {
        return writable && mayRead(bucket);
    }

    @Override
    public String toString() {
        return "credentials of " + accessKey;
    }
}
