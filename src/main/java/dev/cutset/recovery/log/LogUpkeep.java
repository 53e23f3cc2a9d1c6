package dev.cutset.recovery.log;

import dev.cutset.cluster.MountedDisk;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Nothing reads the log until it is needed, so this looks after the copies meanwhile: it notices files that vanish, and
 * says when to write them afresh, before rot can spoil them all. The compactor's thread uses it.
 */
final class LogUpkeep {
    private static final Logger log = LoggerFactory.getLogger(LogUpkeep.class);
    private static final Duration MAX_AGE = Duration.ofDays(1);
    private static final Duration UNDATED_LIFETIME = Duration.ofHours(1);
    private static final Duration LIST_EVERY = Duration.ofMinutes(1);

    private final LogReplicas replicas;
    private final Clock clock;
    private final Duration patience;
    private final Map<SnapshotManifest, Instant> written = new HashMap<>();
    private Instant nextListing;

    LogUpkeep(LogReplicas replicas, Clock clock, Duration patience) {
        this.replicas = replicas;
        this.clock = clock;
        this.patience = patience;
        this.nextListing = clock.instant().plus(LIST_EVERY);
    }

    /** What a manifest holds: its time, so that its age outlasts a restart. */
    List<byte[]> dateOf(SnapshotManifest manifest) {
        Instant now = clock.instant();
        written.put(manifest, now);
        return List.of(now.toString().getBytes(StandardCharsets.UTF_8));
    }

    boolean isAnyStale(Map<MountedDisk, LogChain> chains) {
        written.keySet()
                .retainAll(chains.values().stream().map(LogChain::snapshot).toList());
        chains.forEach(
                (keeper, chain) -> written.computeIfAbsent(chain.snapshot(), manifest -> readDate(keeper, manifest)));
        return written.values().stream()
                .anyMatch(time -> Duration.between(time, clock.instant()).abs().compareTo(MAX_AGE) > 0);
    }

    /** One that cannot be read counts as old. Release 1's has no date, and is left until the upgrade has settled. */
    private Instant readDate(MountedDisk keeper, SnapshotManifest manifest) {
        try {
            List<byte[]> records = LogShelves.read(keeper, manifest).records();
            return records.isEmpty()
                    ? clock.instant().minus(MAX_AGE).plus(UNDATED_LIFETIME)
                    : Instant.parse(new String(records.getFirst(), StandardCharsets.UTF_8));
        } catch (IOException | DateTimeParseException e) {
            return Instant.EPOCH;
        }
    }

    /** Has the shipper look again at a copy that lacks files, and says whether there was one. */
    boolean noticeLostFiles(Map<MountedDisk, LogChain> chains) {
        if (clock.instant().isBefore(nextListing)) {
            return false;
        }
        nextListing = clock.instant().plus(LIST_EVERY);
        Map<MountedDisk, Set<LogFile>> listings =
                MountedDisk.onEach(chains.keySet(), LogShelves::list, patience, replicas::failed);
        List<MountedDisk> lacking = listings.entrySet().stream()
                .filter(listing -> !listing.getValue()
                        .containsAll(Objects.requireNonNull(chains.get(listing.getKey()))
                                .files()))
                .map(Map.Entry::getKey)
                .toList();
        lacking.forEach(keeper -> log.warn("Files of the catalog's log have vanished from {}", keeper.name()));
        replicas.relist(lacking);
        return !lacking.isEmpty();
    }
}
