package dev.cutset.recovery.log;

import dev.cutset.cluster.MountedDisk;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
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
}
