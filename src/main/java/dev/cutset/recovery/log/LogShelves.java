package dev.cutset.recovery.log;

import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.MountedDisk;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The log's files on one disk. Every call but a read confirms that the backend still holds that disk. */
public final class LogShelves {
    private LogShelves() {}

    public static CompletableFuture<Set<LogFile>> list(MountedDisk mounted) {
        return mounted.client().submit(backend -> {
            Set<LogFile> files = backend.log().list().stream()
                    .flatMap(name -> LogFile.parse(name).stream())
                    .collect(Collectors.toSet());
            mounted.confirmIdentity();
            return files;
        });
    }

    static CompletableFuture<LogFile> put(MountedDisk mounted, LogFile file, byte[] content) {
        return mounted.client().submit(backend -> {
            mounted.confirmIdentity();
            backend.log().put(file.name(), content);
            return file;
        });
    }

    static CompletableFuture<LogFile> delete(MountedDisk mounted, LogFile file) {
        return mounted.client().submit(backend -> {
            mounted.confirmIdentity();
            backend.log().delete(file.name());
            return file;
        });
    }

    static LogContent read(MountedDisk mounted, LogFile file) throws IOException {
        return LogContent.decode(
                file, mounted.client().call(backend -> backend.log().get(file.name())));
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
