package dev.cutset.maintenance.transfer;

import org.jspecify.annotations.Nullable;

/**
 * Something that an import could not carry.
 *
 * @param key null for a matter of the bucket
 * @param versionId the source's; null in a bucket without versions
 */
public record ImportProblem(
        String bucket, @Nullable String key, @Nullable String versionId, String reason) {
    static ImportProblem of(String bucket, SourceVersion version, String reason) {
        return new ImportProblem(bucket, version.key(), version.id().isEmpty() ? null : version.id(), reason);
    }
}
