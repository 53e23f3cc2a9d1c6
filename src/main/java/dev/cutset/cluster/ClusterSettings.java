package dev.cutset.cluster;

import dev.cutset.backend.BackendSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

@ConfigurationProperties("cutset")
record ClusterSettings(
        @DefaultValue("data") String dataDir,
        @DefaultValue("8") int embeddedBackends,
        @DefaultValue Map<String, BackendSettings> backends,
        @DefaultValue GraceSettings repair) {
    private static final int MAX_EMBEDDED = 255;

    record GraceSettings(@Nullable Duration grace) {}

    ClusterSettings {
        if (embeddedBackends < 2 || embeddedBackends > MAX_EMBEDDED) {
            throw new IllegalArgumentException(
                    "cutset.embedded-backends is " + embeddedBackends + ", but must be between 2 and " + MAX_EMBEDDED);
        }
        if (repair.grace() != null && repair.grace().isNegative()) {
            throw new IllegalArgumentException("cutset.repair.grace is negative, but must be a time such as 10m");
        }
    }

    Duration grace() {
        Duration grace = repair.grace();
        return grace != null ? grace : backends.isEmpty() ? Duration.ofSeconds(10) : Duration.ofMinutes(10);
    }

    /** The configured backends, or the embedded ones if there are none. */
    Map<String, BackendSettings> effectiveBackends() {
        if (!backends.isEmpty()) {
            return backends;
        }
        Map<String, BackendSettings> embedded = new LinkedHashMap<>();
        for (int i = 1; i <= embeddedBackends; i++) {
            Path folder = Path.of(dataDir, "backends", "b" + i).toAbsolutePath().normalize();
            embedded.put(
                    "b" + i,
                    BackendSettings.of("file:" + folder.toUri().getRawPath().replaceFirst("/$", ""), null));
        }
        return embedded;
    }
}
