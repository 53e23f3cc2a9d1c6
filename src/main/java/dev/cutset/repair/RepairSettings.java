package dev.cutset.repair;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

@ConfigurationProperties("cutset.repair")
public record RepairSettings(
        @Nullable DataSize maxRate,
        @DefaultValue("4") int workers,
        @DefaultValue("30d") Duration retention) {
    private static final int MAX_WORKERS = 64;

    public RepairSettings {
        if (maxRate != null && maxRate.toBytes() <= 0) {
            throw new IllegalArgumentException("cutset.repair.max-rate is " + maxRate
                    + ", but must be a size such as 100MB. Leave it out for no limit.");
        }
        if (workers < 1 || workers > MAX_WORKERS) {
            throw new IllegalArgumentException(
                    "cutset.repair.workers is " + workers + ", but must be between 1 and " + MAX_WORKERS);
        }
        if (!retention.isPositive()) {
            throw new IllegalArgumentException("cutset.repair.retention must be a time such as 30d");
        }
    }
}
