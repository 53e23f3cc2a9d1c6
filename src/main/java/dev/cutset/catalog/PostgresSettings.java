package dev.cutset.catalog;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Settings that concern PostgreSQL only. The limits grow from the innermost wait outwards, so the most specific one fires first. */
@ConfigurationProperties("cutset.catalog")
public record PostgresSettings(
        @DefaultValue("30s") Duration timeout,
        @DefaultValue("false") boolean moveFromH2) {
    public PostgresSettings {
        if (timeout.toSeconds() < 3 || timeout.toHours() > 0) {
            throw new IllegalArgumentException("cutset.catalog.timeout is " + timeout.toMillis()
                    + "ms, but must be at least 3s and under an hour");
        }
    }

    /** How long a gateway may say nothing in the middle of a transaction. */
    public Duration silenceLimit() {
        return timeout.dividedBy(3);
    }

    /** How long a writer waits for that of another gateway. */
    public Duration lockLimit() {
        return silenceLimit().multipliedBy(2);
    }

    /** How long a gateway waits for a server that says nothing. */
    public Duration socketLimit() {
        return timeout.plus(silenceLimit());
    }
}
