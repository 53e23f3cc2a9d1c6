package dev.cutset.access;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.SettingKey;
import java.time.Instant;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** A login lives in its cookie. After a logout, this keeps a copy of that cookie from working, on every gateway. */
@Component
public record EndedLogins(Catalog catalog) {
    /** By login: the second at which its last cookie expires. */
    private static final SettingKey<Long> ENDED = SettingKey.of("ended-login.", Long.class);

    private static final int MAX_REMOVALS_A_WRITE = 100;

    public boolean contains(UUID login) {
        return catalog.settings().get(ENDED.member(login)).isPresent();
    }

    /** Also forgets logins whose cookies have expired. */
    public void add(UUID login, Instant lastExpiry) {
        var earlier = catalog.settings().members(ENDED);
        catalog.update(transaction -> {
            earlier.entrySet().stream()
                    .filter(ended -> ended.getValue() < transaction.now().getEpochSecond())
                    .limit(MAX_REMOVALS_A_WRITE)
                    .forEach(ended -> transaction.unset(ENDED.member(ended.getKey())));
            transaction.set(ENDED.member(login), lastExpiry.getEpochSecond());
        });
    }
}
