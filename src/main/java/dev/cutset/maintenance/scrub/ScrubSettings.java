package dev.cutset.maintenance.scrub;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * When and how fast the scrub runs.
 *
 * @param interval from the end of one scrub to the start of the next; zero for none but those that are asked for
 * @param maxRate read in a second, on all backends together
 */
@ConfigurationProperties("cutset.scrub")
record ScrubSettings(
        @DefaultValue("14d") Duration interval,
        @DefaultValue("200MB") DataSize maxRate) {
    private static final long MAX_INTERVAL_DAYS = 3650;

    ScrubSettings {
        if (interval.isNegative() || interval.toDays() > MAX_INTERVAL_DAYS) {
            throw new IllegalArgumentException("cutset.scrub.interval must be a time such as 14d, at most "
                    + MAX_INTERVAL_DAYS + "d, or 0 for no scheduled scrubs");
        }
        if (maxRate.toBytes() <= 0) {
            throw new IllegalArgumentException(
                    "cutset.scrub.max-rate is " + maxRate + ", but must be a size such as 200MB");
        }
    }
}
