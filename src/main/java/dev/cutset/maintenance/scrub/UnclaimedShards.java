package dev.cutset.maintenance.scrub;

import dev.cutset.blob.BlobStore;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.object.pack.PackContent;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Shards that neither a blob, nor a write in progress, nor the collector claims. Only the administrator acts on them. */
@Component
public final class UnclaimedShards {
    private static final Logger log = LoggerFactory.getLogger(UnclaimedShards.class);
    private static final SettingKey<UnclaimedBlob> LISTED = SettingKey.of("unclaimed.", UnclaimedBlob.class);
    private static final int MAX_LISTED = 1000;
    private static final int MAX_PER_BLOB_AND_DISK = 64;

    private final Catalog catalog;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final LoggedWrites logged;
    private final Cluster cluster;
    private final RandomIds ids;

    UnclaimedShards(
            Catalog catalog,
            Namespace namespace,
            BlobStore blobs,
            LoggedWrites logged,
            Cluster cluster,
            RandomIds ids) {
        this.catalog = catalog;
        this.namespace = namespace;
        this.blobs = blobs;
        this.logged = logged;
        this.cluster = cluster;
        this.ids = ids;
    }

    /** What the last scrub found, up to 1,000 blobs. The next one lists more once these are dealt with. */
    public List<UnclaimedBlob> list() {
        return List.copyOf(catalog.settings().members(LISTED).values());
    }

    /** Has the collector delete a listed blob's unclaimed shards, unless a lock forbids it. Returns how many they are. */
    public int delete(UUID blob) {
        List<PlacedShard> shards = search(blob);
        FoundShards found = withFooters(shards);
        List<StoredObject> members = membersOf(found);
        int count = logged.write(transaction -> {
            new UnclaimedLocks(catalog, cluster.view(), transaction.now()).requireNone(found, members);
            transaction.unset(requireListed(blob));
            List<Slot> slots =
                    unclaimedAmong(shards).stream().map(PlacedShard::slot).toList();
            transaction.condemn(blob, blob, GarbageCause.ABANDONED, slots);
            return slots.size();
        });
        log.info("The administrator deleted {} unclaimed shards of blob {}", count, blob);
        return count;
    }

    /** Imports a listed blob, without replacing any object or good shard, and says what became of it. */
    public String adopt(UUID blob) {
        List<PlacedShard> shards = search(blob);
        FoundShards found = withFooters(shards);
        UUID owner = ids.next();
        List<StoredObject> members = membersOf(found);
        String outcome = logged.write(transaction -> {
            transaction.unset(requireListed(blob));
            found.retainAll(
                    unclaimedAmong(shards).stream().map(PlacedShard::slot).toList());
            return new UnclaimedImport(catalog, namespace, transaction, cluster.view()).run(found, owner, members);
        });
        log.info("The administrator imported unclaimed shards of blob {}", blob);
        return outcome;
    }

    private static FoundShards withFooters(List<PlacedShard> shards) {
        FoundShards found = new FoundShards();
        shards.forEach(shard -> footerOf(shard).ifPresent(footer -> found.add(shard.slot(), footer)));
        return found;
    }

    /** Empty unless they make a pack whose index can be read. */
    private List<StoredObject> membersOf(FoundShards found) {
        return found.blob(catalog)
                .filter(pack -> pack.label().namesAPack())
                .flatMap(pack -> PackContent.index(pack, (offset, length) -> blobs.read(List.of(pack), offset, length)))
                .orElse(List.of());
    }

    void forgetAll() {
        if (!list().isEmpty()) {
            catalog.update(transaction ->
                    catalog.settings().startingWith(LISTED.name()).forEach(transaction::remove));
        }
    }

    /** Lists the unclaimed among these shards of one disk, and returns how many they are. */
    int report(MountedDisk mounted, List<ShardId> names) throws IOException {
        List<PlacedShard> suspects = unclaimedAmong(
                names.stream().map(name -> new PlacedShard(mounted, name)).toList());
        if (suspects.isEmpty()) {
            return 0;
        }
        // A claim may have passed from an intent to a blob to the garbage between two queries, but not within a write.
        List<PlacedShard> unclaimed = new ArrayList<>();
        for (PlacedShard suspect : catalog.write(_ -> unclaimedAmong(suspects))) {
            // The collector deletes a shard before its record, so one that is still there was not just collected.
            if (exists(suspect)) {
                unclaimed.add(suspect);
            }
        }
        if (!unclaimed.isEmpty()) {
            mounted.client().call(_ -> {
                mounted.confirmIdentity();
                return true;
            });
            record(unclaimed);
        }
        return unclaimed.size();
    }

    private void record(List<PlacedShard> shards) {
        Map<UUID, UnclaimedBlob> listed = new HashMap<>();
        list().forEach(known -> listed.put(known.blob(), known));
        List<UnclaimedBlob> changed = new ArrayList<>();
        for (PlacedShard shard : shards) {
            UUID blob = shard.shard().blob();
            if (listed.containsKey(blob) || listed.size() < MAX_LISTED) {
                changed.add(listed.computeIfAbsent(blob, _ -> describe(shard))
                        .alsoOn(shard.mounted().name()));
            }
        }
        catalog.update(transaction -> changed.forEach(blob -> transaction.set(LISTED.member(blob.blob()), blob)));
    }

    private static UnclaimedBlob describe(PlacedShard shard) {
        UUID blob = shard.shard().blob();
        return footerOf(shard)
                .map(footer -> new UnclaimedBlob(
                        blob,
                        footer.label().bucket(),
                        footer.label().key(),
                        footer.geometry().size(),
                        List.of()))
                .orElse(new UnclaimedBlob(blob, "", "", 0, List.of()));
    }

    private List<PlacedShard> unclaimedAmong(List<PlacedShard> shards) {
        if (shards.isEmpty()) {
            return shards;
        }
        Set<UUID> named = shards.stream().map(shard -> shard.shard().blob()).collect(Collectors.toSet());
        Map<UUID, List<Slot>> claims = new HashMap<>();
        for (Garbage garbage : catalog.garbage().ofBlobs(named)) {
            claims.computeIfAbsent(garbage.blob(), _ -> new ArrayList<>()).addAll(garbage.slots());
        }
        for (Blob blob : catalog.blobs().findAll(named)) {
            claims.computeIfAbsent(blob.id(), _ -> new ArrayList<>()).addAll(blob.slots());
        }
        return shards.stream()
                .filter(shard ->
                        !shard.slot().isAmong(claims.getOrDefault(shard.shard().blob(), List.of())))
                .toList();
    }

    /** All the shards of a listed blob on the backends that can be read now. */
    private List<PlacedShard> search(UUID blob) {
        requireListed(blob);
        long low = blob.getLeastSignificantBits();
        ShardId justBefore = blob.equals(new UUID(0, 0))
                ? null
                : new ShardId(new UUID(blob.getMostSignificantBits() - (low == 0 ? 1 : 0), low - 1), 255, -1);

        List<PlacedShard> found = new ArrayList<>();
        for (MountedDisk mounted : cluster.refresh().readable()) {
            try {
                List<ShardId> names = mounted.client().call(backend -> {
                    mounted.confirmIdentity();
                    return backend.list(justBefore, MAX_PER_BLOB_AND_DISK);
                });
                names.stream()
                        .filter(name -> name.blob().equals(blob))
                        .forEach(name -> found.add(new PlacedShard(mounted, name)));
            } catch (IOException e) {
                throw new RefusedOrderException(
                        RefusedOrderException.OrderProblem.REFUSED,
                        mounted.name() + " cannot be listed: " + e.getMessage());
            }
        }
        return found;
    }

    private SettingKey<UnclaimedBlob> requireListed(UUID blob) {
        if (catalog.settings().get(LISTED.member(blob)).isEmpty()) {
            throw new RefusedOrderException(
                    RefusedOrderException.OrderProblem.REFUSED,
                    "The last scrub lists no unclaimed shards of blob " + blob + ".");
        }
        return LISTED.member(blob);
    }

    private static boolean exists(PlacedShard shard) throws IOException {
        return shard.mounted().client().call(backend -> {
            try (ShardSource source = backend.open(shard.shard())) {
                return source.size() >= 0;
            } catch (DamagedShardException missing) {
                return false;
            }
        });
    }

    private static Optional<Footer> footerOf(PlacedShard shard) {
        try {
            return Optional.of(shard.mounted().footerOf(shard.shard()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
