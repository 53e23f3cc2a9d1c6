package dev.cutset.object.lifecycle;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** @param day the length of a rule's day; shorter ones are for trials */
@ConfigurationProperties("cutset.lifecycle")
record LifecycleSettings(@DefaultValue("24h") Duration day) {
    static final LifecycleSettings CALENDAR = new LifecycleSettings(Duration.ofDays(1));

    LifecycleSettings {
        if (day.toSeconds() < 1 || day.compareTo(Duration.ofDays(1)) > 0) {
            throw new IllegalArgumentException(
                    "cutset.lifecycle.day is " + day.toMillis() + "ms, but must be from 1s to 24h.");
        }
    }

    boolean isTrial() {
        return !equals(CALENDAR);
    }

    /** Real days are rounded up to the next midnight UTC, as on Amazon. Those of a trial have no midnight. */
    Instant daysAfter(Instant start, int days) {
        Instant exact = start.plus(day.multipliedBy(days));
        return isTrial() ? exact : exact.truncatedTo(ChronoUnit.DAYS).plus(day);
    }
}
