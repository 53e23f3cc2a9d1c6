package dev.cutset.backend.directory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShardListingTest {
    private static final int PAGE = 500;
    private static final TreeSet<ShardId> ALL = new TreeSet<>();
    private static Path shards;

    private final List<String> foldersRead = new ArrayList<>();
    private final AtomicLong nanos = new AtomicLong();
    private final ShardListing listing = new ShardListing(
            shards,
            (folder, wanted, limit) -> {
                foldersRead.add(folder.getFileName().toString());
                return BackendFolders.firstNamesIn(folder, wanted, limit);
            },
            nanos::get);

    @BeforeAll
    static void fill(@TempDir Path folder) throws IOException {
        shards = folder;
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 6_020; i++) {
            long first = i < 10 ? 0x01 : i < 20 ? 0x7f : 0x42;
            create(new ShardId(new UUID(first << 56 | random.nextLong() >>> 8, random.nextLong()), 0, 0));
        }
    }

    @Test
    void aLargeFolderIsNotReadAgainForEachPage() throws IOException {
        assertThat(rest(null)).isEqualTo(List.copyOf(ALL));

        // For the first page, for the next ten, and twice for the last thousand names.
        assertThat(foldersRead).filteredOn("42"::equals).hasSizeLessThanOrEqualTo(4);
    }

    @Test
    void aShardThatIsDeletedDuringAListingIsLeftOut() throws IOException {
        ShardId reached = listing.page(ALL.first(), PAGE).getLast();
        ShardId next = ALL.higher(reached);
        Files.delete(fileOf(next));
        ALL.remove(next);

        assertThat(rest(reached)).isEqualTo(List.copyOf(ALL.tailSet(reached, false)));
    }

    @Test
    void aListingThatWasLeftForLongSeesNewShards() throws IOException {
        ShardId reached = listing.page(ALL.first(), PAGE).getLast();
        ShardId added = create(new ShardId(reached.blob(), reached.index(), reached.edition() + 1));
        nanos.addAndGet(ShardListing.KEPT_FOR.toNanos());

        assertThat(listing.page(reached, PAGE)).startsWith(added);
    }

    @Test
    void anotherListingDoesNotGetTheNamesThatWereKeptForTheFirst() throws IOException {
        List<ShardId> page = listing.page(ALL.first(), PAGE);

        assertThat(listing.page(page.get(100), 50)).isEqualTo(page.subList(101, 151));
    }

    private List<ShardId> rest(ShardId after) throws IOException {
        List<ShardId> listed = new ArrayList<>();
        List<ShardId> page;
        do {
            page = listing.page(listed.isEmpty() ? after : listed.getLast(), PAGE);
            listed.addAll(page);
        } while (page.size() == PAGE);
        return listed;
    }

    private static ShardId create(ShardId shard) throws IOException {
        Files.createDirectories(fileOf(shard).getParent());
        Files.createFile(fileOf(shard));
        ALL.add(shard);
        return shard;
    }

    private static Path fileOf(ShardId shard) {
        return shards.resolve(shard.toString().substring(0, 2)).resolve(shard.toString());
    }
}
