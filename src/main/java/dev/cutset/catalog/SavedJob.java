package dev.cutset.catalog;

import dev.cutset.catalog.entry.SettingKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;

/**
 * The progress of long work that one gateway does for all. It is saved about once a second, so a restart repeats at
 * most that much. One chore's thread uses an instance.
 */
public final class SavedJob<S extends Record> {
    private static final Duration SAVE_EVERY = Duration.ofSeconds(1);
    private static final Duration LEASE = Duration.ofSeconds(20);

    private final Catalog catalog;
    private final JobLease lease;
    private final Clock clock;
    private final SettingKey<S> key;
    private Optional<S> saved = Optional.empty();
    private Optional<S> latest = Optional.empty();
    private Instant nextSave = Instant.MIN;
    private Instant nextRenewal = Instant.MIN;

    public SavedJob(Catalog catalog, UUID gateway, Clock clock, SettingKey<S> key) {
        this.catalog = catalog;
        this.lease = new JobLease(catalog, key.name(), gateway, clock, LEASE);
        this.clock = clock;
        this.key = key;
    }

    /** How far this gateway has come, unless the administrator or another gateway has changed the job since. */
    public Optional<S> state() {
        Optional<S> stored = catalog.settings().get(key);
        if (!stored.equals(saved)) {
            saved = stored;
            latest = stored;
        }
        return latest;
    }

    public void advance(S next) {
        latest = Optional.of(next);
        if (!clock.instant().isBefore(nextSave)) {
            save(next);
        }
    }

    /** Gives way to any change that was made since {@link #state}. */
    public void save(S next) {
        Optional<S> expected = saved;
        if (!expected.equals(Optional.of(next))) {
            catalog.update(transaction -> {
                if (catalog.settings().get(key).equals(expected)) {
                    transaction.set(key, next);
                }
            });
        }
        saved = Optional.of(next);
        latest = saved;
        nextSave = clock.instant().plus(SAVE_EVERY);
    }

    /** Takes or renews the job's lease, and says whether the job is this gateway's to do. */
    public boolean lead() {
        if (clock.instant().isBefore(nextRenewal)) {
            return true;
        }
        boolean leading = lease.hold();
        if (leading) {
            nextRenewal = clock.instant().plus(LEASE.dividedBy(4));
        }
        return leading;
    }
}
