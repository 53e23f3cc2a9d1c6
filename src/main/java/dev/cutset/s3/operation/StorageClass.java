package dev.cutset.s3.operation;

import java.util.HashMap;
import java.util.Map;

/** The classes that a write may ask for. A class is only a label: the bucket's code protects every object alike. */
public enum StorageClass {
    STANDARD,
    REDUCED_REDUNDANCY;

    static final String HEADER = "x-amz-storage-class";

    /** Reads a request's headers or stored metadata, which use the same name. */
    public static StorageClass in(Map<String, String> headers) {
        return REDUCED_REDUNDANCY.name().equals(headers.get(HEADER)) ? REDUCED_REDUNDANCY : STANDARD;
    }

    /** The standard class goes without saying, in replies and in metadata. */
    public Map<String, String> asHeader() {
        return this == STANDARD ? Map.of() : Map.of(HEADER, name());
    }

    /** Adds this class to metadata that has none. */
    public Map<String, String> storedIn(Map<String, String> metadata) {
        if (this == STANDARD) {
            return metadata;
        }
        Map<String, String> labelled = new HashMap<>(metadata);
        labelled.putAll(asHeader());
        return labelled;
    }
}
