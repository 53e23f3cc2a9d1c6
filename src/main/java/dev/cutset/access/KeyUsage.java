package dev.cutset.access;

import static dev.cutset.access.AccessFamily.KEYS;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.StoredFormat;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Gatherers;
import org.springframework.stereotype.Component;

/** When each key was last used. A request only notes it in memory; the catalog learns of it within a minute. */
@Component
public final class KeyUsage implements Chore {
    static final SettingKey<Instant> LAST_USED = SettingKey.of("key-used.", Instant.class);

    private static final int KEYS_A_WRITE = 500;

    private final Catalog catalog;
    private final AccessRecords records;
    private final StoredFormat format;
    private final Clock clock;
    /** Only keys that have proved themselves get here, so the limit on keys bounds it. */
    private final Map<String, Instant> unsaved = new ConcurrentHashMap<>();

    KeyUsage(Catalog catalog, AccessRecords records, StoredFormat format, Clock clock) {
        this.catalog = catalog;
        this.records = records;
        this.format = format;
        this.clock = clock;
    }

    /** Call this once the secret has been checked. The use of a session counts for the key that began it. */
    public void note(Credentials credentials) {
        Identity.IdentityKind kind = credentials.identity().kind();
        if (kind == Identity.IdentityKind.USER || kind == Identity.IdentityKind.BUCKET_KEY) {
            Instant now = Instant.ofEpochSecond(clock.millis() / 1000);
            if (!now.equals(unsaved.get(credentials.lastingKey()))) {
                unsaved.put(credentials.lastingKey(), now);
            }
        }
    }

    Map<String, Instant> lastUses() {
        Map<String, Instant> recent = Map.copyOf(unsaved);
        Map<String, Instant> all = new HashMap<>(catalog.settings().members(LAST_USED));
        recent.forEach((key, time) -> all.merge(key, time, (saved, noted) -> saved.isAfter(noted) ? saved : noted));
        return all;
    }

    @Override
    public boolean step() {
        if (format.isCurrent()) {
            Map.copyOf(unsaved).entrySet().stream()
                    .gather(Gatherers.windowFixed(KEYS_A_WRITE))
                    .forEach(this::save);
        }
        return false;
    }

    private void save(List<Map.Entry<String, Instant>> uses) {
        catalog.update(transaction -> {
            for (Map.Entry<String, Instant> use : uses) {
                SettingKey<Instant> setting = LAST_USED.member(use.getKey());
                if (records.find(KEYS, use.getKey()).isPresent()
                        && catalog.settings()
                                .get(setting)
                                .map(use.getValue()::isAfter)
                                .orElse(true)) {
                    transaction.set(setting, use.getValue());
                }
            }
        });
        uses.forEach(use -> unsaved.remove(use.getKey(), use.getValue()));
    }

    @Override
    public Duration rest() {
        return Duration.ofMinutes(1);
    }
}
