package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.VersionId;
import org.jspecify.annotations.Nullable;

/** What a request about an object names. A null version stands for the key's latest. */
record KeyTarget(String bucket, String key, @Nullable VersionId version) {
    static KeyTarget of(String bucket, String key, @Nullable String version) {
        return new KeyTarget(
                bucket,
                key,
                version == null
                        ? null
                        : VersionId.parse(version)
                                .orElseThrow(() -> new BadInputException("version must be a UUID, or the word null.")));
    }
}
