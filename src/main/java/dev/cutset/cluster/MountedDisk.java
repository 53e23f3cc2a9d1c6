package dev.cutset.cluster;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSource;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A backend together with the disk that it is believed to hold. */
public record MountedDisk(BackendClient client, UUID cluster, int number) {
    public String name() {
        return client.name();
    }

    public String zone() {
        return client.zone();
    }

    /** Catches a disk that was swapped or unmounted since the last probe. It blocks: call it on the member's thread. */
    public void confirmIdentity() throws IOException {
        IdentityMarker marker = client.backend().readMarker();
        if (marker == null || marker.disk() != number || !marker.cluster().equals(cluster)) {
            throw new IOException(name() + " no longer holds disk " + number);
        }
    }

    /** Makes names on this disk durable, in one call. */
    public CompletableFuture<?> sync(List<UnsyncedName> names) {
        return client.submit(_ -> {
            for (UnsyncedName name : names) {
                name.sync();
            }
            return true;
        });
    }

    /** Has writes go around this disk for a while. */
    public void noteFailedWrite(Throwable failure) {
        client.noteFailedWrite(number, failure, /* inTrial= */ false);
    }

    public Footer footerOf(ShardId shard) throws IOException {
        return client.call(blamingFairly(backend -> {
            try (ShardSource source = backend.open(shard)) {
                return Footer.readOwn(source, shard);
            }
        }));
    }

    /** The same call, except that a shard counts as damaged only if it was looked for on the right disk. */
    public <T> BackendClient.BackendCall<T> blamingFairly(BackendClient.BackendCall<T> call) {
        return backend -> {
            try {
                return call.on(backend);
            } catch (DamagedShardException e) {
                confirmIdentity();
                throw e;
            }
        };
    }

    /** Makes a call on several disks at once, and returns the answers of those that gave one in time. */
    public static <T> Map<MountedDisk, T> onEach(
            Collection<MountedDisk> mountedDisks,
            Function<MountedDisk, CompletableFuture<T>> call,
            Duration patience,
            BiConsumer<MountedDisk, String> onFailure) {
        Map<MountedDisk, CompletableFuture<T>> calls = new LinkedHashMap<>();
        for (MountedDisk mounted : mountedDisks) {
            calls.put(mounted, call.apply(mounted).copy().orTimeout(patience.toNanos(), TimeUnit.NANOSECONDS));
        }
        Map<MountedDisk, T> answers = new LinkedHashMap<>();
        calls.forEach((mounted, answer) -> {
            try {
                answers.put(mounted, BackendClient.await(answer));
            } catch (IOException e) {
                onFailure.accept(
                        mounted,
                        e.getCause() instanceof TimeoutException
                                ? "no answer in " + patience.toMillis() + " ms"
                                : String.valueOf(e.getMessage()));
            }
        });
        return answers;
    }
}
