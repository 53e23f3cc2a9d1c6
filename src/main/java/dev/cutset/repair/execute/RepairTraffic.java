package dev.cutset.repair.execute;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.shard.UnsyncedName;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToLongFunction;

/** What was counted and found during all the attempts at one blob. */
public final class RepairTraffic {
    private final List<Transfer> transfers = new ArrayList<>();
    private final Set<Integer> liars = new TreeSet<>();
    private final List<Transfer> withinGateway = new ArrayList<>();
    private final Map<MountedDisk, UnsyncedName> unsynced = new LinkedHashMap<>();
    private int attempt;
    private long rebuiltBytes;

    public synchronized void beginAttempt() {
        attempt++;
        rebuiltBytes = 0;
        unsynced.clear();
    }

    /** Adds counted bytes. The arguments are those of a {@link Transfer}. */
    public synchronized void add(
            TransferLeg leg, int shard, int site, String from, String to, long bytes, long diskReadBytes) {
        if (bytes > 0 || diskReadBytes > 0) {
            transfers.add(new Transfer(attempt, leg, shard, site, from, to, bytes, diskReadBytes));
        }
    }

    /** An exchange between two sites that both run in the gateway. It counts as moved, but takes no link. */
    synchronized void addExchangeWithinGateway(int shard, int site, String from, String to, long bytes) {
        if (bytes > 0) {
            add(TransferLeg.EXCHANGE, shard, site, from, to, bytes, 0);
            withinGateway.add(transfers.getLast());
        }
    }

    public synchronized void addRebuilt(long bytes) {
        rebuiltBytes += bytes;
    }

    synchronized void addUnsynced(MountedDisk newcomer, UnsyncedName name) {
        unsynced.put(newcomer, name);
    }

    /** The names that the last attempt left to be synced, by newcomer. */
    public synchronized Map<MountedDisk, UnsyncedName> unsynced() {
        return new LinkedHashMap<>(unsynced);
    }

    /** Names a helper, by its shard's index, that sent wrong bytes under valid checksums. */
    public synchronized void addLiar(int shard) {
        liars.add(shard);
    }

    public synchronized int attempts() {
        return attempt;
    }

    public synchronized List<Transfer> transfers() {
        return List.copyOf(transfers);
    }

    public synchronized List<Integer> liars() {
        return List.copyOf(liars);
    }

    /** By the last attempt. */
    public synchronized long rebuiltBytes() {
        return rebuiltBytes;
    }

    public long movedBytes() {
        return sum(transfer -> transfer.leg() == TransferLeg.FORWARD ? 0 : transfer.bytes());
    }

    public long forwardedBytes() {
        return sum(transfer -> transfer.leg() == TransferLeg.FORWARD ? transfer.bytes() : 0);
    }

    public long diskReadBytes() {
        return sum(Transfer::diskReadBytes);
    }

    public long crossZoneBytes(ZoneLinks links) {
        return sum(transfer -> links.crosses(transfer) && !withinGateway.contains(transfer) ? transfer.bytes() : 0);
    }

    private synchronized long sum(ToLongFunction<Transfer> figure) {
        long sum = 0;
        for (Transfer transfer : transfers) {
            sum += figure.applyAsLong(transfer);
        }
        return sum;
    }
}
