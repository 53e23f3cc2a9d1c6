package dev.cutset.backend.directory;

import dev.cutset.backend.Backend;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A backend on a local file system. */
public final class DirectoryBackend implements Backend {
    private record KnownMarker(ByteBuffer bytes, IdentityMarker marker) {}

    private final BackendFolders folders;
    private final ShardListing listing;
    private final HelperWork work;
    private final FileLayer files;
    private volatile @Nullable KnownMarker lastMarker;

    public DirectoryBackend(Path root, HelperWork work, FileLayer files) {
        this.folders = new BackendFolders(root.toAbsolutePath().normalize(), files);
        this.listing = new ShardListing(folders.shards(), BackendFolders::firstNamesIn, System::nanoTime);
        this.work = work;
        this.files = files;
        ScatteredSource.linkSoon();
    }

    @Override
    public ProbeAnswer probe() throws IOException {
        try {
            FileStore store = Files.getFileStore(folders.root());
            boolean readOnly = store.isReadOnly() || !Files.isWritable(folders.root());
            return new ProbeAnswer(readMarker(), store.getTotalSpace(), store.getUsableSpace(), readOnly);
        } catch (NoSuchFileException e) {
            return new ProbeAnswer(null, ProbeAnswer.UNKNOWN, ProbeAnswer.UNKNOWN, false);
        }
    }

    /** Always from the disk, which may have been swapped. Bytes seen before need no second read and no parsing. */
    @Override
    public @Nullable IdentityMarker readMarker() throws IOException {
        try (FileChannel channel = FileChannel.open(folders.marker())) {
            ByteBuffer bytes = ByteBuffer.allocate(IdentityMarker.MAX_BYTES);
            KnownMarker known = lastMarker;
            while (channel.read(bytes) > 0) {
                if (known != null && known.bytes().equals(bytes.slice(0, bytes.position()))) {
                    return known.marker();
                }
            }
            IdentityMarker marker = IdentityMarker.decode(Arrays.copyOf(bytes.array(), bytes.position()));
            lastMarker = new KnownMarker(bytes.flip(), marker);
            return marker;
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    @Override
    public void format(IdentityMarker marker) throws IOException {
        folders.forget();
        files.ensureDirectories(folders.root());
        files.replace(folders.marker(), folders.root().resolve(TemporaryNames.next()), marker.encode());
    }

    @Override
    public ShardSink create(ShardId shard) throws IOException {
        return new FileSink(files, folders, shard);
    }

    @Override
    public ShardSource open(ShardId shard) throws IOException {
        return DirectSource.ifWanted(files, folders.fileOf(shard), openCached(shard));
    }

    private ShardSource openCached(ShardId shard) throws IOException {
        try {
            return new FileSource(FileChannel.open(folders.fileOf(shard)));
        } catch (NoSuchFileException e) {
            folders.requireMarker();
            throw new DamagedShardException("the file is missing", e);
        } catch (FileSystemException e) {
            // If the marker opens, the fault lies with this file, and not with the disk or a lack of descriptors.
            if (String.valueOf(e.getReason()).contains("Too many open files") || readMarker() == null) {
                throw e;
            }
            throw new DamagedShardException("the file cannot be opened: " + e, e);
        }
    }

    @Override
    public ShardSource openScattered(ShardId shard) throws IOException {
        // The ordinary way serves on other systems, and tells why a file does not open.
        Path file = folders.fileOf(shard);
        Optional<ScatteredSource> source = ScatteredSource.open(file);
        return DirectSource.ifWanted(files, file, source.isPresent() ? source.get() : openCached(shard));
    }

    @Override
    public ShareStream share(ShareRequest request) throws IOException {
        return work.share(this, request);
    }

    @Override
    public int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException {
        return work.verify(this, shard, geometry, stripes, chainSoFar);
    }

    @Override
    public void delete(Collection<ShardId> shards) throws IOException {
        Set<Path> changed = new HashSet<>();
        for (ShardId shard : shards) {
            if (files.delete(folders.fileOf(shard))) {
                changed.add(folders.folderOf(shard));
            }
        }
        for (Path folder : changed) {
            folders.sync(folder);
        }
        folders.requireMarker();
    }

    @Override
    public List<ShardId> list(@Nullable ShardId after, int limit) throws IOException {
        return listing.page(after, limit);
    }

    @Override
    public LogShelf log() {
        return new FileLogShelf(files, folders);
    }

    @Override
    public void sweep() throws IOException {
        for (String name : BackendFolders.namesIn(folders.temporaries())) {
            if (TemporaryNames.isAbandoned(folders.temporaries().resolve(name))) {
                files.delete(folders.temporaries().resolve(name));
            }
        }
    }
}
