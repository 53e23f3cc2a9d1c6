package dev.cutset.cluster;

import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A place that the administrator offers as a backend, opened to be examined before the catalog hears of it. */
record BackendCandidate(BackendSettings settings, BackendClient client) implements AutoCloseable {
    private static final int MAX_URL_LENGTH = 1000;
    private static final Pattern ZONE = Pattern.compile("[^\\p{C}]{1,63}");

    static BackendCandidate open(BackendOpener opener, String name, String url, @Nullable String zone) {
        if (url.length() > MAX_URL_LENGTH || url.chars().anyMatch(Character::isISOControl)) {
            throw malformed("url must be one line of at most " + MAX_URL_LENGTH + " characters.");
        }
        if (zone != null && !zone.isBlank() && !ZONE.matcher(zone).matches()) {
            throw malformed("zone must be one line of at most 63 characters.");
        }
        if (url.startsWith("s3:")) {
            throw malformed(
                    "An s3: backend needs keys, which must not be copied to the other backends with the catalog."
                            + " Add it to every gateway's settings instead.");
        }
        if (url.startsWith("file:") && !url.startsWith("file:/")) {
            throw malformed("url is " + url + ", but must name a directory from the root, as file:/mnt/disk1.");
        }
        BackendSettings settings = BackendSettings.of(url, zone);
        try {
            return new BackendCandidate(settings, opener.open(name, settings));
        } catch (IllegalArgumentException e) {
            throw malformed(String.valueOf(e.getMessage()).replace(BackendOpener.settingOf(name), "") + ".");
        } catch (StartRefusedException e) {
            throw BackendOrders.refused(String.valueOf(e.getMessage()));
        }
    }

    /** Refuses a place that one of the other backends has, or that lies inside one. */
    void requireApartFrom(Map<String, BackendSettings> backends) {
        backends.forEach((name, other) -> {
            if (!name.equals(client.name()) && overlaps(other)) {
                throw BackendOrders.refused(
                        "The backend " + name + " is at " + other.url() + " already. Each needs a place of its own.");
            }
        });
    }

    private boolean overlaps(BackendSettings other) {
        Path folder = absoluteFolder(settings);
        Path otherFolder = absoluteFolder(other);
        return (folder != null && otherFolder != null)
                ? folder.startsWith(otherFolder) || otherFolder.startsWith(folder)
                : BackendOpener.placeOf(settings).equals(BackendOpener.placeOf(other));
    }

    private static @Nullable Path absoluteFolder(BackendSettings backend) {
        return backend.folder()
                .map(folder -> folder.toAbsolutePath().normalize())
                .orElse(null);
    }

    /** Refuses a place that does not answer, or takes no writes. Returns its marker. */
    @Nullable
    IdentityMarker requireWritable() {
        ProbeAnswer probe = call("cannot be reached", backend -> {
            // One missing folder is made, as for a configured backend. More are a slip, or a disk that is not mounted.
            Path folder = absoluteFolder(settings);
            Path parent = folder == null ? null : folder.getParent();
            if (parent != null && !Files.isDirectory(parent)) {
                throw new IOException("there is no directory " + parent);
            }
            return backend.probe();
        });
        if (probe.readOnly()) {
            throw BackendOrders.refused(client.url() + " is read-only, or Cutset's user may not write there.");
        }
        return probe.marker();
    }

    /** Refuses a disk that is in use, here or elsewhere. One that was drained and forgotten may join again. */
    void requireUnused(UUID cluster, ClusterView view) {
        IdentityMarker marker = requireWritable();
        String advice = " Cutset never wipes a used disk: empty it yourself, then add it.";
        if (marker != null && !marker.cluster().equals(cluster)) {
            throw BackendOrders.refused(
                    client.url() + " holds a disk of another cluster, " + marker.cluster() + "." + advice);
        }
        if (marker != null && view.disk(marker.disk()).isPresent() && !view.isGoneForGood(marker.disk())) {
            throw BackendOrders.refused(client.url() + " holds the disk of the backend " + view.nameOf(marker.disk())
                    + ". If that has moved here, replace it with this URL.");
        }
        if (!call("cannot be listed", backend -> backend.list(null, 1)).isEmpty()) {
            throw BackendOrders.refused(client.url() + " holds shards"
                    + (marker == null ? "." : " from when it was " + marker.name() + ".") + advice);
        }
    }

    void format(IdentityMarker marker) {
        call("cannot be written to", backend -> {
            backend.format(marker);
            return true;
        });
    }

    private <T> T call(String failure, BackendClient.BackendCall<T> call) {
        try {
            return client.callEvenIfDown(call);
        } catch (IOException e) {
            // For some failures, Java's message is only the file's name.
            String cause = e instanceof FileSystemException file && file.getReason() == null
                    ? e.getClass().getSimpleName() + " for " + e.getMessage()
                    : e.getMessage();
            throw BackendOrders.refused(client.url() + " " + failure + ": " + cause);
        }
    }

    private static RefusedOrderException malformed(String message) {
        return new RefusedOrderException(RefusedOrderException.OrderProblem.MALFORMED, message);
    }

    @Override
    public void close() {
        Cluster.closeQuietly(client);
    }
}
