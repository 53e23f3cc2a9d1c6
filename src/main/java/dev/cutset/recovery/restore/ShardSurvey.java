package dev.cutset.recovery.restore;

import dev.cutset.blob.BlobStore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.object.FoundShards;
import dev.cutset.object.pack.PackContent;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.NewerFormatException;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Walks the listings of several disks side by side, so that a blob's shards come together and memory stays bounded. */
public final class ShardSurvey {
    private static final Logger log = LoggerFactory.getLogger(ShardSurvey.class);
    private static final int PAGE_SHARDS = 1000;
    private static final int REMEMBERED_COUNTS = 4096;

    /** The files that bear a blob's name. */
    public record ListedBlob(UUID blob, List<Slot> slots) {}

    private final Map<Integer, MountedDisk> disks = new HashMap<>();
    private final Map<Blob, Integer> shardCounts = new HashMap<>();
    private final List<DiskListing> listings = new ArrayList<>();

    public ShardSurvey(Collection<MountedDisk> mountedDisks) {
        for (MountedDisk mounted : mountedDisks) {
            disks.put(mounted.number(), mounted);
            listings.add(new DiskListing(mounted));
        }
    }

    /** The next blobs; none at the end. */
    List<ListedBlob> next(int limit) {
        List<ListedBlob> page = new ArrayList<>();
        while (page.size() < limit) {
            Optional<ShardId> first = listings.stream()
                    .flatMap(listing -> listing.peek().stream())
                    .min(Comparator.naturalOrder());
            if (first.isEmpty()) {
                break;
            }
            List<Slot> slots = new ArrayList<>();
            listings.forEach(listing -> listing.take(first.get().blob(), slots));
            page.add(new ListedBlob(first.get().blob(), slots));
        }
        return page;
    }

    /** Whether the disk has answered all along, so that what was not seen there is not there. */
    public boolean covers(int disk) {
        return disks.containsKey(disk);
    }

    /** A shard's footer, if it is intact and is that of the shard. */
    Optional<Footer> footer(UUID blob, Slot slot) throws NewerFormatException {
        MountedDisk mounted = disks.get(slot.disk());
        if (mounted == null) {
            return Optional.empty();
        }
        try {
            return Optional.of(mounted.footerOf(slot.shardOf(blob)));
        } catch (NewerFormatException e) {
            throw e;
        } catch (DamagedShardException e) {
            return Optional.empty();
        } catch (IOException e) {
            giveUp(mounted, e);
            return Optional.empty();
        }
    }

    /** What a pack was written with; empty if too little of it can be read. */
    public Optional<List<StoredObject>> index(BlobStore blobs, Blob pack) {
        return PackContent.index(pack, (offset, length) -> blobs.readFrom(disks, pack, offset, length));
    }

    /** How many of a blob's shards are there. It remembers the last few answers, as the members of a pack ask alike. */
    public int countShards(Blob blob) throws NewerFormatException {
        Integer known = shardCounts.get(blob);
        if (known == null) {
            known = footers(blob).size();
            if (shardCounts.size() == REMEMBERED_COUNTS) {
                shardCounts.clear();
            }
            shardCounts.put(blob, known);
        }
        return known;
    }

    /** How many of the shards that are there a blob can lose; negative if it has too few. */
    public int spareShards(Blob blob) throws NewerFormatException {
        return countShards(blob) - blob.code().k();
    }

    public FoundShards read(ListedBlob sighting) throws NewerFormatException {
        FoundShards found = new FoundShards();
        for (Slot slot : sighting.slots()) {
            footer(sighting.blob(), slot).ifPresent(footer -> found.add(slot, footer));
        }
        return found;
    }

    /** The footers of those of a blob's shards that are there. */
    public List<Footer> footers(Blob blob) throws NewerFormatException {
        List<Footer> footers = new ArrayList<>();
        for (Slot slot : blob.slots()) {
            footer(blob.id(), slot).ifPresent(footers::add);
        }
        return footers;
    }

    private void giveUp(MountedDisk mounted, IOException cause) {
        if (disks.remove(mounted.number()) != null) {
            shardCounts.clear();
            log.warn("Going on without backend {}: {}", mounted.name(), cause.getMessage());
        }
    }

    private final class DiskListing {
        private final MountedDisk mounted;
        private final Deque<ShardId> page = new ArrayDeque<>();
        private @Nullable ShardId last;
        private boolean ended;

        DiskListing(MountedDisk mounted) {
            this.mounted = mounted;
        }

        Optional<ShardId> peek() {
            if (page.isEmpty() && !ended && covers(mounted.number())) {
                try {
                    page.addAll(mounted.client().call(backend -> backend.list(last, PAGE_SHARDS)));
                    last = page.peekLast();
                    ended = page.size() < PAGE_SHARDS;
                } catch (IOException e) {
                    giveUp(mounted, e);
                }
            }
            return Optional.ofNullable(page.peekFirst());
        }

        void take(UUID blob, List<Slot> into) {
            while (peek().filter(shard -> shard.blob().equals(blob)).isPresent()) {
                ShardId shard = page.removeFirst();
                into.add(new Slot(shard.index(), mounted.number(), shard.edition(), false));
            }
        }
    }
}
