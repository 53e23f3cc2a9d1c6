package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** Where things lie under a backend's directory. Folders are made on demand, and only beside a marker. */
final class BackendFolders {
    private final Path root;
    private final Path marker;
    private final Path shards;
    private final Path temporaries;
    private final FileLayer files;
    private final Set<Path> durable = ConcurrentHashMap.newKeySet();

    /** One for each of the 256 folders of shards. */
    private final Map<Path, FolderSync> syncs = new ConcurrentHashMap<>();

    BackendFolders(Path root, FileLayer files) {
        this.root = root;
        this.marker = root.resolve("cutset-backend");
        this.shards = root.resolve("shards");
        this.temporaries = root.resolve("tmp");
        this.files = files;
    }

    Path root() {
        return root;
    }

    Path marker() {
        return marker;
    }

    Path shards() {
        return shards;
    }

    Path temporaries() {
        return temporaries;
    }

    Path log() {
        return root.resolve("log");
    }

    Path folderOf(ShardId shard) {
        return shards().resolve(shard.toString().substring(0, 2));
    }

    Path fileOf(ShardId shard) {
        String name = shard.toString();
        return shards.resolve(name.substring(0, 2) + '/' + name);
    }

    Path newTemporary() throws IOException {
        requireMarker();
        ensure(temporaries);
        return temporaries.resolve(TemporaryNames.next());
    }

    /** Creates a file among the temporaries. A folder that was there is taken to be there until that fails. */
    FileChannel createTemporary(Path file) throws IOException {
        requireMarker();
        if (durable.contains(temporaries)) {
            try {
                return TemporaryNames.locked(files.create(file));
            } catch (NoSuchFileException e) {
                durable.remove(temporaries);
            }
        }
        ensure(temporaries);
        return TemporaryNames.locked(files.create(file));
    }

    /** Gives a temporary file a shard's name, which is not durable before {@link #sync}. */
    void rename(Path temporary, ShardId shard) throws IOException {
        Path folder = folderOf(shard);
        if (durable.contains(folder)) {
            try {
                files.rename(temporary, fileOf(shard));
                return;
            } catch (NoSuchFileException e) {
                durable.remove(folder);
            }
        }
        ensure(shards);
        ensure(folder);
        files.rename(temporary, fileOf(shard));
    }

    /** Makes the names in a folder of shards durable. */
    void sync(Path folder) throws IOException {
        nextSync(folder).sync();
    }

    /** The sync that will cover the changes to a folder of shards so far, whoever runs it. */
    UnsyncedName nextSync(Path folder) {
        return syncs.computeIfAbsent(folder, _ -> new FolderSync(files, folder)).next();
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
        return firstNamesIn(folder, _ -> true, Integer.MAX_VALUE);
    }

    /** The smallest of the wanted names, sorted. It never holds more than those, however large the folder. */
    static List<String> firstNamesIn(Path folder, Predicate<String> wanted, int limit) throws IOException {
        TreeSet<String> first = new TreeSet<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            for (Path entry : entries) {
                String name = String.valueOf(entry.getFileName());
                boolean tooLate = first.size() == limit && first.higher(name) == null;
                if (!tooLate && wanted.test(name) && first.add(name) && first.size() > limit) {
                    first.pollLast();
                }
            }
            return List.copyOf(first);
        } catch (NoSuchFileException | NotDirectoryException e) {
            return List.of();
        } catch (DirectoryIteratorException e) {
            throw new IOException("Cannot list " + folder, e);
        }
    }
}
