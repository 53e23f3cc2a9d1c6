package dev.cutset.backend.directory;

import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Lists shards page by page. A file system gives a folder's names only whole and unsorted, so when a page ends in a
 * large folder, the names that follow are kept for the next page. A shard that is created during a listing may
 * therefore be left out. One that has been deleted never appears.
 */
final class ShardListing {
    /** Reads as {@link BackendFolders#firstNamesIn} does. */
    interface FolderReader {
        List<String> firstNamesIn(Path folder, Predicate<String> wanted, int limit) throws IOException;
    }

    /** A folder has this many when its disk has 50 million shards. They take 20 MB. */
    private static final int MAX_KEPT_NAMES = 200_000;

    /** Fewer are cheap to read again. */
    private static final int MIN_KEPT_NAMES = 1000;

    static final Duration KEPT_FOR = Duration.ofMinutes(5);

    /** Sorted names from one folder; complete if it has no later ones. */
    private record FolderNames(List<String> names, boolean complete) {}

    private record PageEnd(String lastName, long nanos, SoftReference<FolderNames> following) {}

    private final Path shards;
    private final FolderReader reader;
    private final LongSupplier nanoTime;
    private final AtomicReference<@Nullable PageEnd> lastPage = new AtomicReference<>();

    ShardListing(Path shards, FolderReader reader, LongSupplier nanoTime) {
        this.shards = shards;
        this.reader = reader;
        this.nanoTime = nanoTime;
    }

    List<ShardId> page(@Nullable ShardId after, int limit) throws IOException {
        String from = after == null ? "" : after.toString();
        FolderNames kept = takeKept(from);
        List<String> page = new ArrayList<>();
        for (String folder : BackendFolders.namesIn(shards)) {
            if (page.size() < limit && (from.startsWith(folder) || folder.compareTo(from) > 0)) {
                addFrom(folder, from, folder.length() == 2 && from.startsWith(folder) ? kept : null, page, limit);
            }
        }
        return page.stream().map(ShardId::parse).toList();
    }

    private @Nullable FolderNames takeKept(String from) {
        PageEnd end = lastPage.getAndSet(null);
        return end != null && end.lastName.equals(from) && nanoTime.getAsLong() - end.nanos < KEPT_FOR.toNanos()
                ? end.following.get()
                : null;
    }

    private void addFrom(String folder, String from, @Nullable FolderNames kept, List<String> page, int limit)
            throws IOException {
        Path path = shards.resolve(folder);
        FolderNames known = kept == null ? read(folder, from, limit) : kept;
        int next = 0;
        while (page.size() < limit && next < known.names.size()) {
            String name = known.names.get(next++);
            if (kept == null || !Files.notExists(path.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                page.add(name);
            }
        }
        if (page.size() < limit && !known.complete) {
            addFrom(folder, known.names.getLast(), null, page, limit);
        } else if (known.names.size() - next >= MIN_KEPT_NAMES) {
            FolderNames following = new FolderNames(known.names.subList(next, known.names.size()), known.complete);
            lastPage.set(new PageEnd(page.getLast(), nanoTime.getAsLong(), new SoftReference<>(following)));
        }
    }

    private FolderNames read(String folder, String from, int limit) throws IOException {
        // Whoever asks for a first page may want no second.
        int most = from.isEmpty() ? limit : Math.max(limit, MAX_KEPT_NAMES);
        List<String> names = reader.firstNamesIn(
                shards.resolve(folder),
                name -> name.compareTo(from) > 0 && name.startsWith(folder) && ShardId.isName(name),
                most);
        return new FolderNames(names, names.size() < most);
    }
}
