package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IoSettings;
import java.time.Clock;
import java.util.List;

/** Checks a backend's name and URL, and makes its client. It does no I/O. */
record BackendOpener(List<BackendKind> kinds, IoSettings io, BackendThreads threads, Clock clock) {

    /**
     * The kinds come in their {@code @Order}, and the first that knows a scheme gets it.
     *
     * @throws IllegalArgumentException with a message that names the setting
     */
    BackendClient open(String name, BackendSettings settings) {
        if (!name.matches("\\w[\\w.-]{0,62}")) {
            throw new IllegalArgumentException(
                    "The backend name \"" + name + "\" must be up to 63 letters, digits, dots, dashes and underscores");
        }
        String url = settings.url();
        if (url == null || url.isBlank()) {
            throw new IllegalArgumentException(settingOf(name) + "url is not set");
        }
        BackendKind kind = kinds.stream()
                .filter(candidate -> candidate.schemes().stream().anyMatch(scheme -> url.startsWith(scheme + ":")))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(settingOf(name) + "url is " + url
                        + ", but must look like file:/mnt/disk1, http://host:9101/disk1 or s3://bucket/prefix"));
        String zone = settings.zone() == null || settings.zone().isBlank() ? name : settings.zone();
        Backend backend = kind.open(name, settings);
        return new BackendClient(name, zone, url, backend, new BackendCallQueue(name, io.timeout(), threads), clock);
    }

    static String settingOf(String name) {
        return "cutset.backends." + name + ".";
    }

    /** Equal for two backends whose settings plainly name the same place. Their markers show the other cases. */
    static String placeOf(BackendSettings settings) {
        return settings.endpoint() + " " + String.valueOf(settings.url()).replaceFirst("/+$", "");
    }
}
