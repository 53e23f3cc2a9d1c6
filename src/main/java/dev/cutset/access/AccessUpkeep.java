package dev.cutset.access;

import static dev.cutset.access.AccessFamily.KEYS;

import dev.cutset.access.AccessFamily.StoredKey;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.ClusterEnrolment;
import dev.cutset.cluster.StoredFormat;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Gatherers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * Keeps every stored secret sealed under today's root secret: those that release 1 kept in clear, and those that were
 * sealed under the previous one. Each step can be cut short and repeated. It also forgets old removals.
 */
@Component
@Order(ClusterEnrolment.ORDER + 4)
final class AccessUpkeep implements StartupStep, Chore {
    private static final Logger log = LoggerFactory.getLogger(AccessUpkeep.class);

    /** Set while the database's files may still hold secrets in clear, in rows that have been deleted. */
    private static final SettingKey<Boolean> CLEAR_REMNANTS = SettingKey.of("keys.remnants", Boolean.class);

    private static final Duration REMOVALS_KEPT = Duration.ofDays(90);
    private static final int RECORDS_A_WRITE = 200;

    private final Catalog catalog;
    private final AccessRecords records;
    private final SecretSeal seal;
    private final StoredFormat format;
    private final JournalCheckpoints checkpoints;
    private final Clock clock;
    private boolean oldKeysSealed;
    private Instant nextForgetting = Instant.MIN;

    AccessUpkeep(
            Catalog catalog,
            AccessRecords records,
            SecretSeal seal,
            StoredFormat format,
            JournalCheckpoints checkpoints,
            Clock clock) {
        this.catalog = catalog;
        this.records = records;
        this.seal = seal;
        this.format = format;
        this.checkpoints = checkpoints;
        this.clock = clock;
    }

    @Override
    public void prepare() throws IOException {
        sealOldKeys();
        resealUnderCurrentRoot();
    }

    @Override
    public boolean step() throws IOException {
        sealOldKeys(); // Gateways that share a catalog reach format 2 only once the last has been upgraded.
        if (clock.instant().isAfter(nextForgetting)) {
            AccessFamily.ALL.forEach(this::forgetOldRemovals);
            nextForgetting = clock.instant().plus(Duration.ofDays(1));
        }
        return false;
    }

    private void sealOldKeys() throws IOException {
        if (oldKeysSealed || !format.isCurrent()) {
            return;
        }
        List<AccessKey> old = catalog.accessKeys().all();
        old.forEach(this::sealOldKey);
        if (catalog.settings().get(CLEAR_REMNANTS).isPresent()) {
            // PostgreSQL gives a truncated table a new file.
            catalog.update(_ -> catalog.accessKeys().clear());
            checkpoints.eraseRemnants();
            catalog.update(transaction -> transaction.unset(CLEAR_REMNANTS));
            log.info("The secrets of the access keys are now sealed under the root secret");
        }
        oldKeysSealed = true;
    }

    private void sealOldKey(AccessKey old) {
        String sealed = seal.seal(IdentityCache.sealPurpose(old.id()), old.secret());
        catalog.update(transaction -> {
            // A restored backup brings back rows that have been sealed since, and perhaps revoked.
            if (catalog.accessKeys().find(old.id()).isPresent() && !records.hasSeen(KEYS, old.id())) {
                records.put(
                        transaction,
                        KEYS,
                        old.id(),
                        new StoredKey(sealed, null, old.buckets(), old.writable(), null, "", old.created(), null));
            }
            transaction.remove(old);
            transaction.set(CLEAR_REMNANTS, true);
        });
    }

    private void resealUnderCurrentRoot() {
        List<String> closed = new ArrayList<>();
        int resealed = 0;
        for (Map.Entry<String, StoredKey> entry : records.all(KEYS).entrySet()) {
            String id = entry.getKey();
            StoredKey key = entry.getValue();
            String purpose = IdentityCache.sealPurpose(id);
            if (seal.isCurrent(purpose, key.sealedSecret())) {
                continue;
            }
            Optional<String> secret = seal.open(purpose, key.sealedSecret());
            if (secret.isEmpty()) {
                closed.add(id);
                continue;
            }
            StoredKey renewed = key.withSealedSecret(seal.seal(purpose, secret.get()));
            catalog.update(transaction -> {
                if (records.find(KEYS, id).equals(Optional.of(key))) {
                    records.put(transaction, KEYS, id, renewed);
                }
            });
            resealed++;
        }
        if (resealed > 0) {
            log.info("Access keys that are now sealed under the new root secret: {}", resealed);
        }
        if (!closed.isEmpty()) {
            log.error(
                    "These access keys were sealed under another root secret, and are refused: {}. Start once with that"
                            + " secret as cutset.root.previous-secret-key, or revoke them and make new ones.",
                    AccessNames.some(closed));
        }
    }

    private void forgetOldRemovals(AccessFamily<?> family) {
        Instant limit = clock.instant().minus(REMOVALS_KEPT);
        catalog.settings().members(family.removed()).entrySet().stream()
                .filter(removal -> removal.getValue().changed().isBefore(limit))
                .map(removal -> family.removed().member(removal.getKey()))
                .gather(Gatherers.windowFixed(RECORDS_A_WRITE))
                .forEach(settings -> catalog.update(transaction -> settings.forEach(transaction::unset)));
    }
}
