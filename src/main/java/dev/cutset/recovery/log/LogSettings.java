package dev.cutset.recovery.log;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** @param maxWait how long a change waits for the log before it is answered; zero to answer without the log */
@ConfigurationProperties("cutset.log")
record LogSettings(@DefaultValue("20s") Duration maxWait) {
    LogSettings {
        if (maxWait.isNegative() || maxWait.toHours() > 0) {
            throw new IllegalArgumentException(
                    "cutset.log.max-wait is " + maxWait.toMillis() + "ms, but must be 0 or more, and under an hour");
        }
    }
}
