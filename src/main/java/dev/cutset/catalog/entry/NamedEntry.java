package dev.cutset.catalog.entry;

/** An entry that says what a key holds, or is to hold. Only the object layer's namespace changes these. */
public sealed interface NamedEntry extends Entry permits Ending, StoredObject, Upload, VersionEntry {
    String bucket();

    String key();
}
