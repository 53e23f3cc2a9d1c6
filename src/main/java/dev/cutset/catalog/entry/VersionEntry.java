package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonUnwrapped;

/** A version that a plain read of its key does not get: a noncurrent one, or a delete marker. */
public record VersionEntry(@JsonUnwrapped StoredObject object) implements NamedEntry {
    public static String idOf(String bucket, String key, VersionId version) {
        return version + "/" + bucket + '/' + key;
    }

    @Override
    public String bucket() {
        return object.bucket();
    }

    @Override
    public String key() {
        return object.key();
    }

    @Override
    public String entryId() {
        return idOf(object.bucket(), object.key(), object.versionId());
    }
}
