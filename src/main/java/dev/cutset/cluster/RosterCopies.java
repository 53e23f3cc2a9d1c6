package dev.cutset.cluster;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.Catalog;
import dev.cutset.chore.Chore;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Keeps a copy of the {@link BackendRoster} on every backend. A recovery starts from the backends in the settings, and
 * any one of them then leads to all the others, whether or not it keeps the log.
 *
 * <p>A copy is a line with the CRC32C of the rest, and then the roster's JSON.
 */
@Component
public final class RosterCopies implements Chore {
    private static final Logger log = LoggerFactory.getLogger(RosterCopies.class);
    private static final String FILE = "backends";

    private final Catalog catalog;
    private final Cluster cluster;
    private final StoredFormat format;
    private final Duration patience;

    /** What each disk is known to hold, for as long as it stays within reach. */
    private final Map<MountedDisk, BackendRoster> held = new HashMap<>();

    RosterCopies(Catalog catalog, Cluster cluster, StoredFormat format, IoSettings io) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.format = format;
        this.patience = io.probeTimeout();
    }

    /**
     * For a start with a catalog that may be empty or old: opens the backends that the copies name, and those that theirs do.
     * {@link #adopt} must follow.
     *
     * @param ofCluster the backends that answer and belong to the cluster
     */
    public BackendRoster discover(Supplier<Collection<MountedDisk>> ofCluster) {
        BackendRoster found = BackendRoster.EMPTY;
        Set<MountedDisk> asked = new HashSet<>();
        Collection<BackendClient> open;
        cluster.refresh();
        do {
            open = cluster.clients();
            found = read(ofCluster.get().stream().filter(asked::add).toList()).values().stream()
                    .reduce(found, BackendRoster::joinedWith);
            cluster.assume(found);
        } while (!open.containsAll(cluster.clients()));
        return found;
    }

    /** Gives the catalog the backends that it lacks. */
    public void adopt(BackendRoster found) {
        BackendRoster known = BackendRoster.in(catalog);
        if (!known.including(found).equals(known)) {
            catalog.update(transaction ->
                    transaction.set(BackendRoster.KEY, BackendRoster.in(catalog).including(found)));
        }
        cluster.assume(BackendRoster.EMPTY);
    }

    @Override
    public synchronized boolean step() {
        if (!format.isCurrent()) {
            return false;
        }
        List<MountedDisk> readable = cluster.view().readable();
        held.keySet().retainAll(new HashSet<>(readable));
        // A disk that was away when the catalog was restored may be the only one that knows of a backend.
        Map<MountedDisk, BackendRoster> found =
                read(readable.stream().filter(disk -> !held.containsKey(disk)).toList());
        found.values().stream().reduce(BackendRoster::joinedWith).ifPresent(this::adopt);
        held.putAll(found);

        BackendRoster roster = BackendRoster.in(catalog);
        List<MountedDisk> outdated = readable.stream()
                .filter(disk -> held.containsKey(disk) && !roster.equals(held.get(disk)))
                .filter(disk ->
                        disk.client().lastProbe().filter(ProbeAnswer::readOnly).isEmpty())
                .toList();
        held.putAll(onEach(outdated, (disk, shelf) -> {
            disk.confirmIdentity();
            shelf.put(FILE, encode(roster));
            return roster;
        }));
        return false;
    }

    private Map<MountedDisk, BackendRoster> read(List<MountedDisk> disks) {
        return onEach(disks, (disk, shelf) -> {
            BackendRoster copy = shelf.list().contains(FILE) ? decode(shelf.get(FILE)) : BackendRoster.EMPTY;
            disk.confirmIdentity();
            return copy;
        });
    }

    private interface ShelfCall {
        BackendRoster on(MountedDisk disk, LogShelf shelf) throws IOException;
    }

    /** Returns the answers of the disks that gave one in time. */
    private Map<MountedDisk, BackendRoster> onEach(List<MountedDisk> disks, ShelfCall call) {
        return MountedDisk.onEach(
                disks,
                disk -> disk.client().submit(backend -> call.on(disk, backend.log())),
                patience,
                (disk, problem) -> log.debug("The list of backends on {} is out of reach: {}", disk.name(), problem));
    }

    private static byte[] encode(BackendRoster roster) {
        String json = BackendRoster.KEY.form().write(roster);
        return (checksumLine(json) + json).getBytes(StandardCharsets.UTF_8);
    }

    /** A damaged copy says nothing, and so is written again. */
    private static BackendRoster decode(byte[] file) {
        String text = new String(file, StandardCharsets.UTF_8);
        String json = text.substring(text.indexOf('\n') + 1);
        return text.startsWith(checksumLine(json)) && !json.isEmpty()
                ? BackendRoster.KEY.form().read(json)
                : BackendRoster.EMPTY;
    }

    private static String checksumLine(String json) {
        CRC32C crc = new CRC32C();
        crc.update(json.getBytes(StandardCharsets.UTF_8));
        return HexFormat.of().toHexDigits((int) crc.getValue()) + "\n";
    }
}
