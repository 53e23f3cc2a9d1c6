package dev.cutset.s3.controller;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import org.jspecify.annotations.Nullable;

/** How replies name a version. */
final class VersionHeaders {
    static final String VERSION = "x-amz-version-id";
    static final String SOURCE_VERSION = "x-amz-copy-source-version-id";

    private VersionHeaders() {}

    /** A write names its version only while versioning is enabled. */
    static @Nullable VersionId ofWritten(StoredObject object) {
        return object.versionId().isNull() ? null : object.versionId();
    }

    /** Anything else also names a null version that was asked for, or written while versioning was suspended. */
    static @Nullable VersionId ofFound(StoredObject object, @Nullable VersionId asked) {
        return object.version() == null ? asked : object.versionId();
    }
}
