package dev.cutset.access;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.AccessFamily.StampedValue;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.cluster.StoredFormat;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Keeps users, groups, policies and keys in the catalog, from where they reach the log on the backends.
 *
 * <p>Every change also draws a new {@linkplain #revision revision}. Whatever is derived from these records may be kept
 * for as long as the revision that was read before them stands. So a request reads only the revision, which the catalog caches, and
 * sees every change that
 * has been acknowledged, on any gateway.
 */
@Component
public final class AccessRecords {
    private final Catalog catalog;
    private final LoggedWrites logged;
    private final StoredFormat format;

    AccessRecords(Catalog catalog, LoggedWrites logged, StoredFormat format) {
        this.catalog = catalog;
        this.logged = logged;
        this.format = format;
    }

    Optional<UUID> revision() {
        return catalog.settings().accessRevision();
    }

    <T> Optional<T> find(AccessFamily<T> family, String name) {
        return catalog.settings().get(family.present().member(name)).map(stored -> valueOf(family, stored));
    }

    <T> T require(AccessFamily<T> family, String name) {
        return find(family, name).orElseThrow(() -> missing(family, name, AccessProblem.NOT_FOUND));
    }

    static AccessException missing(AccessFamily<?> family, String name, AccessProblem kind) {
        return new AccessException(kind, "There is no " + family.word() + " named \"" + name + "\".");
    }

    <T> SortedMap<String, T> all(AccessFamily<T> family) {
        SortedMap<String, T> all = new TreeMap<>();
        catalog.settings().members(family.present()).forEach((name, stored) -> all.put(name, valueOf(family, stored)));
        return all;
    }

    /** Whether it is there, or is remembered as removed. */
    boolean hasSeen(AccessFamily<?> family, String name) {
        return lastChange(catalog, family, name).isPresent();
    }

    /** Returns once the log has the changes. */
    <R> R write(Function<Transaction, R> work) {
        if (!format.isCurrent()) {
            throw new StoreException(
                    StoreException.StoreProblem.UNAVAILABLE,
                    "Users, groups and policies can be kept once every gateway has been upgraded.");
        }
        return logged.write(work);
    }

    /** Like {@link #put}, for a record that may be new. */
    <T> void putWithinLimit(Transaction transaction, AccessFamily<T> family, String name, T value) {
        if (find(family, name).isEmpty() && catalog.settings().count(family.present()) >= family.limit()) {
            throw new AccessException(
                    AccessProblem.CONFLICT,
                    "There is no room for another " + family.word() + ": the limit is " + family.limit() + ".");
        }
        put(transaction, family, name, value);
    }

    <T> void put(Transaction transaction, AccessFamily<T> family, String name, T value) {
        stamp(transaction, family, name, value);
    }

    void remove(Transaction transaction, AccessFamily<?> family, String name) {
        stamp(transaction, family, name, null);
    }

    private void stamp(Transaction transaction, AccessFamily<?> family, String name, @Nullable Object value) {
        // Later than the last change even if another gateway's clock made that one.
        Instant changed = lastChange(catalog, family, name)
                .map(last -> last.plusMillis(1))
                .filter(transaction.now()::isBefore)
                .orElse(transaction.now());
        store(transaction, family, name, new StampedValue(changed, value));
    }

    /** Whether a merge of two histories must show this setting to {@link #merge}. */
    public static boolean holds(String settingName) {
        return settingName.startsWith(AccessFamily.PREFIX);
    }

    /** Takes another history's record, or its removal of one, if that is later than this catalog's. */
    public static void merge(Catalog catalog, Transaction transaction, Setting theirs) {
        for (AccessFamily<?> family : AccessFamily.ALL) {
            var key = theirs.name().startsWith(family.removed().name()) ? family.removed() : family.present();
            if (theirs.name().startsWith(key.name())) {
                String name = theirs.name().substring(key.name().length());
                StampedValue stamped = key.form().read(theirs.content());
                if (lastChange(catalog, family, name)
                        .map(stamped.changed()::isAfter)
                        .orElse(true)) {
                    store(transaction, family, name, stamped);
                }
            }
        }
    }

    private static void store(Transaction transaction, AccessFamily<?> family, String name, StampedValue stamped) {
        boolean removal = stamped.value() == null;
        transaction.set((removal ? family.removed() : family.present()).member(name), stamped);
        transaction.unset((removal ? family.present() : family.removed()).member(name));
        // Not a count, which a restored catalog would repeat.
        transaction.set(SettingTable.ACCESS_REVISION, UUID.randomUUID());
    }

    private static Optional<Instant> lastChange(Catalog catalog, AccessFamily<?> family, String name) {
        return catalog.settings()
                .get(family.present().member(name))
                .or(() -> catalog.settings().get(family.removed().member(name)))
                .map(StampedValue::changed);
    }

    private static <T> T valueOf(AccessFamily<T> family, StampedValue stored) {
        return EntryJson.read(EntryJson.write(Objects.requireNonNull(stored.value())), family.type());
    }
}
