package dev.cutset.backend;

import java.net.URI;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The settings under {@code cutset.backends.<name>}. All but the first two are for {@code s3:} backends.
 *
 * @param sslBundle holds the certificates to trust; without it, those of the Java runtime
 * @param pathStyle whether the bucket is named in the path, not the host; by default it is where there is an endpoint
 */
public record BackendSettings(
        @Nullable String url,
        @Nullable String zone,
        @Nullable String endpoint,
        @Nullable String region,
        @Nullable String accessKey,
        @Nullable String secretKey,
        @Nullable String sslBundle,
        @Nullable Boolean pathStyle) {

    public static BackendSettings of(String url, @Nullable String zone) {
        return new BackendSettings(url, zone, null, null, null, null, null, null);
    }

    /** For a {@code file:} backend. It takes a proper URL, and also a path as people type it: relative, or with spaces. */
    public Optional<Path> folder() {
        if (url == null || !url.startsWith("file:")) {
            return Optional.empty();
        }
        try {
            return Optional.of(Path.of(URI.create(url)));
        } catch (IllegalArgumentException notProper) {
            return Optional.of(Path.of(url.substring("file:".length())));
        }
    }

    @Override
    public String toString() {
        return url + " in zone " + zone;
    }
}
