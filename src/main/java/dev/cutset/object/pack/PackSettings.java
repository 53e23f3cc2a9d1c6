package dev.cutset.object.pack;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * When the repacker does not wait for a full pack's worth.
 *
 * @param maxWait how long a small object waits to be packed
 * @param eraseAfter how long the bytes of a deleted object stay in a pack that is still mostly live
 */
@ConfigurationProperties("cutset.pack")
record PackSettings(
        @DefaultValue("10m") Duration maxWait,
        @DefaultValue("7d") Duration eraseAfter) {
    private static final long MAX_DAYS = 36_500;

    PackSettings {
        check("max-wait", maxWait);
        check("erase-after", eraseAfter);
    }

    private static void check(String name, Duration time) {
        if (time.isNegative() || time.toDays() > MAX_DAYS) {
            throw new IllegalArgumentException(
                    "cutset.pack." + name + " must be a time such as 10m, from 0 to " + MAX_DAYS + "d");
        }
    }
}
