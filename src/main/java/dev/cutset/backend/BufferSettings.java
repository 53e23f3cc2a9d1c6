package dev.cutset.backend;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The memory for stripes.
 *
 * @param spoolDir where the bytes of slow clients wait; empty for Java's folder of temporary files
 */
@ConfigurationProperties("cutset.buffers")
public record BufferSettings(
        @Nullable DataSize size,
        @DefaultValue("10s") Duration maxWait,
        @DefaultValue("") String spoolDir) {
    public BufferSettings {
        if (size != null && (size.toMegabytes() < 8 || size.toGigabytes() > 1024)) {
            throw new IllegalArgumentException(
                    "cutset.buffers.size is " + size + ", but must be between 8MB and 1024GB");
        }
        if (maxWait.isNegative()) {
            throw new IllegalArgumentException("cutset.buffers.max-wait is negative, but must be a time such as 10s");
        }
    }
}
