package dev.cutset.cluster;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** What the administrator can say of a backend. Each order is in force, and in the view, when it returns. */
@Component
public final class BackendOrders {
    private static final Logger log = LoggerFactory.getLogger(BackendOrders.class);
    private static final int SHARDS_TO_RECOGNIZE_BY = 100;

    private final Catalog catalog;
    private final Cluster cluster;
    private final BackendProber prober;

    BackendOrders(Catalog catalog, Cluster cluster, BackendProber prober) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.prober = prober;
    }

    /** Declares the backend lost. It stays out until it is replaced, and nothing on it is touched. */
    public Disk fail(String name) {
        return order(
                name,
                "failed",
                transaction -> transaction.put(require(name)
                        .withOrders(true, false)
                        .inState(BackendState.FAILED, transaction.now(), "The administrator failed it.")));
    }

    /** Stops new writes to the backend, and has its shards copied away. */
    public Disk drain(String name) {
        return order(name, "is draining", transaction -> {
            Disk disk = require(name);
            if (!disk.state().isReadable()) {
                throw refused(name + " is " + disk.state() + ", so its shards cannot be copied. Fail it to have them"
                        + " rebuilt instead.");
            }
            if (!disk.draining()) {
                transaction.put(disk.withOrders(false, true).inState(BackendState.DRAINING, transaction.now(), ""));
            }
        });
    }

    /** Puts the backend back in service with whichever of this cluster's disks it holds, or an empty one. */
    public Disk replace(String name) {
        Disk known = require(name);
        cluster.refresh(); // another gateway may just have added or moved it
        BackendClient client = cluster.client(name)
                .orElseThrow(() -> refused(
                        name + " is not in this gateway's configuration. Replace it with a URL, or add it there."));
        Integer held = diskHeldBy(client, known);
        order(name, "replaced", transaction -> install(transaction, name, held));
        client.forgetFailedWrite(); // the same disk may have been mended
        prober.probeAll();
        return require(name);
    }

    /** Null for an empty one. */
    @Nullable
    Integer diskHeldBy(BackendClient client, Disk known) {
        // A disk that was moved here a moment ago must not still count as in service where it was.
        prober.probeAll();
        try {
            return identify(client, known);
        } catch (IOException e) {
            throw refused(client.name() + " cannot be reached: " + e.getMessage());
        }
    }

    private @Nullable Integer identify(BackendClient client, Disk known) throws IOException {
        UUID id = cluster.id().orElseThrow();
        IdentityMarker marker = client.<@Nullable IdentityMarker>callEvenIfDown(backend -> backend.readMarker());
        if (marker != null) {
            if (!marker.cluster().equals(id)) {
                throw refused(client.name() + " holds a disk of another cluster, " + marker.cluster()
                        + ". Cutset never wipes a used disk: empty it yourself, then replace the backend.");
            }
            return marker.disk();
        }
        List<ShardId> shards = client.callEvenIfDown(backend -> backend.list(null, SHARDS_TO_RECOGNIZE_BY));
        if (shards.isEmpty()) {
            return null;
        }
        if (shards.stream().noneMatch(shard -> isKnownOn(known, shard))) {
            throw refused(client.name() + " has no identity marker, and holds shards that the catalog does not place"
                    + " there. Cutset never wipes a used disk: empty it yourself, then replace the backend.");
        }
        client.callEvenIfDown(backend -> {
            backend.format(new IdentityMarker(id, known.number(), known.name()));
            return true;
        });
        return known.number();
    }

    private boolean isKnownOn(Disk disk, ShardId shard) {
        return Stream.concat(
                        catalog.blobs().find(shard.blob()).stream().flatMap(blob -> blob.slots().stream()),
                        catalog.garbage().ofBlobs(List.of(shard.blob())).stream()
                                .flatMap(garbage -> garbage.slots().stream()))
                .anyMatch(slot -> slot.disk() == disk.number()
                        && slot.shardOf(shard.blob()).equals(shard));
    }

    /** Gives the backend the disk that it holds, or a new one, and returns that. */
    Disk install(Transaction transaction, String name, @Nullable Integer held) {
        List<Disk> disks = catalog.disks().all();
        Disk before = require(name);
        Disk after = held == null
                ? Disk.unformatted(BackendRoster.in(catalog).nextDisk(disks), name, transaction.now())
                : disks.stream()
                        .filter(disk -> disk.number() == held)
                        .findFirst()
                        .orElseThrow(
                                () -> refused(name + " holds disk " + held + ", which this catalog does not know."));
        if (after.number() != before.number()) {
            if (after.state().isReadable() && after.state() != BackendState.DRAINED) {
                throw refused(name + " holds a copy of the disk of " + after.name() + ", which is in service.");
            }
            // A disk from another backend trades names with this one's, which may well be there now.
            transaction.put(
                    held != null && !after.retired()
                            ? before.withName(after.name())
                            : before.retire(transaction.now()));
        }
        transaction.put(
                held == null
                        ? after
                        : after.withName(name)
                                .withOrders(false, false)
                                .inState(BackendState.UP, transaction.now(), ""));
        return after;
    }

    private Disk order(String name, String what, Consumer<Transaction> change) {
        catalog.update(change);
        log.info("The administrator {} backend {}", what, name);
        return cluster.refresh().disk(name).orElseThrow();
    }

    Disk require(String name) {
        List<Disk> current =
                catalog.disks().all().stream().filter(disk -> !disk.retired()).toList();
        Optional<Disk> named =
                current.stream().filter(disk -> disk.name().equals(name)).findFirst();
        return named.orElseThrow(() -> new RefusedOrderException(
                OrderProblem.NO_SUCH_BACKEND,
                "There is no such backend. There are "
                        + String.join(", ", current.stream().map(Disk::name).toList()) + "."));
    }

    static RefusedOrderException refused(String message) {
        return new RefusedOrderException(OrderProblem.REFUSED, message);
    }
}
