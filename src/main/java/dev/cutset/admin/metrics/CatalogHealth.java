package dev.cutset.admin.metrics;

import dev.cutset.catalog.CatalogWatch;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.stereotype.Component;

/**
 * Down while the catalog cannot be read or changed. It has the name of Spring Boot's check of the database, which it
 * replaces: that one waits for the pool, and takes a standby or a full disk for healthy.
 */
@Component("dbHealthIndicator")
record CatalogHealth(CatalogWatch watch) implements HealthIndicator {
    @Override
    public Health health() {
        return Health.status(watch.condition()
                        .refusal()
                        .map(refusal -> new Status(
                                Status.DOWN.getCode(), refusal.cause().summary()))
                        .orElse(Status.UP))
                .build();
    }
}
