package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Where things lie under a backend's directory. Folders are made on demand, and only beside a marker. */
final class BackendFolders {
    private final Path root;
    private final FileLayer files;
    private final Set<Path> durable = ConcurrentHashMap.newKeySet();

    BackendFolders(Path root, FileLayer files) {
        this.root = root;
        this.files = files;
    }

    Path root() {
        return root;
    }

    Path marker() {
        return root.resolve("cutset-backend");
    }

    Path shards() {
        return root.resolve("shards");
    }

    Path temporaries() {
        return root.resolve("tmp");
    }

    Path log() {
        return root.resolve("log");
    }

    Path folderOf(ShardId shard) {
        return shards().resolve(shard.toString().substring(0, 2));
    }

    Path fileOf(ShardId shard) {
        return folderOf(shard).resolve(shard.toString());
    }

    Path newTemporary() throws IOException {
        requireMarker();
        ensure(temporaries());
        return temporaries().resolve(TemporaryNames.next());
    }

    /** Makes sure that a folder exists and that its name is durable. Its parent must be so already. */
    void ensure(Path folder) throws IOException {
        if (!durable.contains(folder) || !Files.isDirectory(folder)) {
            requireMarker();
            durable.remove(folder);
            files.ensureDirectory(folder);
            durable.add(folder);
        }
    }

    void forget() {
        durable.clear();
    }

    void requireMarker() throws IOException {
        if (!Files.exists(marker())) {
            throw new IOException(root + " has no identity marker; is the disk mounted?");
        }
    }

    /** The sorted names in a folder; none if it is not there. */
    static List<String> namesIn(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.map(entry -> String.valueOf(entry.getFileName()))
                    .sorted()
                    .toList();
        } catch (NoSuchFileException | NotDirectoryException e) {
            return List.of();
        } catch (UncheckedIOException e) {
            throw new IOException("Cannot list " + folder, e);
        }
    }
}
