package dev.cutset.admin.metrics;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogWatch;
import dev.cutset.catalog.CatalogWatch.CatalogCondition;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.maintenance.recode.StandInRewrites;
import dev.cutset.maintenance.recode.StandInStatus;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.object.WriteAvailability;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.LogStatus;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.StoreHealth;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** Reads the catalog once for each scrape, so that its gauges are fresh and agree with each other. */
@Component
record ScrapeReadings(
        HealthAssessor assessor,
        BackendReports backends,
        RepairControl control,
        Scrub scrub,
        CatalogLog catalogLog,
        Catalog catalog,
        CatalogWatch watch,
        WriteAvailability writes,
        StandInRewrites standIns,
        Clock clock) {
    private static final Logger log = LoggerFactory.getLogger(ScrapeReadings.class);
    private static final String ATTRIBUTE = ScrapeReadings.class.getName();

    record ScrapeReading(
            StoreHealth health,
            long objectBytes,
            long oldestQueuedSeconds,
            long scrubAgeSeconds,
            ScrubStatus scrub,
            LogStatus catalogLog,
            boolean paused,
            List<RefusalCause> refusals,
            StandInStatus standIn,
            Map<String, BackendReport> backends) {}

    private record ReadingAttempt(Optional<RefusalCause> catalogFault, Optional<ScrapeReading> reading) {}

    /** Empty if the catalog does not answer, and outside a scrape, as when a gauge is being registered. */
    Optional<ScrapeReading> current() {
        return attempt().flatMap(ReadingAttempt::reading);
    }

    /** A further look at the catalog, which is left out under the same conditions. */
    <T> Optional<T> alsoRead(Supplier<T> figures) {
        return current().flatMap(_ -> tryReading(figures));
    }

    /** Empty if that cannot be known without the catalog. */
    Optional<Boolean> refusesWrites(RefusalCause cause) {
        return cause.liesInCatalog()
                ? attempt().map(attempt -> attempt.catalogFault().equals(Optional.of(cause)))
                : current().map(reading -> reading.refusals().contains(cause));
    }

    private Optional<ReadingAttempt> attempt() {
        RequestAttributes scrape = RequestContextHolder.getRequestAttributes();
        if (scrape == null) {
            return Optional.empty();
        }
        if (scrape.getAttribute(ATTRIBUTE, RequestAttributes.SCOPE_REQUEST) instanceof ReadingAttempt earlier) {
            return Optional.of(earlier);
        }
        CatalogCondition condition = watch.condition();
        ReadingAttempt attempt = new ReadingAttempt(
                condition.refusal().map(WriteRefusal::cause),
                condition.readable() ? tryReading(this::read) : Optional.empty());
        scrape.setAttribute(ATTRIBUTE, attempt, RequestAttributes.SCOPE_REQUEST);
        return Optional.of(attempt);
    }

    private <T> Optional<T> tryReading(Supplier<T> figures) {
        try {
            return Optional.of(watch.whileReadable(figures));
        } catch (RuntimeException e) {
            log.warn("A scrape goes without the catalog's figures: {}", e.toString());
            return Optional.empty();
        }
    }

    private ScrapeReading read() {
        StoreHealth health = assessor.health();
        ScrubStatus scrubbed = scrub.status();
        return new ScrapeReading(
                health,
                catalog.objects().totalUsage().bytes(),
                secondsSince(health.oldestQueued()),
                secondsSince(lastKnownGood(scrubbed)),
                scrubbed,
                catalogLog.status(),
                control.isPaused(),
                writes.outsideCatalog().stream()
                        .map(standing -> standing.refusal().cause())
                        .toList(),
                standIns.status(),
                backends.all().stream().collect(Collectors.toMap(BackendReport::name, report -> report)));
    }

    /** Before the first scrub the age runs from the oldest bucket, so that never scrubbing raises the alert too. */
    private @Nullable Instant lastKnownGood(ScrubStatus scrubbed) {
        return scrubbed.lastFinished() != null
                ? scrubbed.lastFinished()
                : catalog.buckets().all().stream()
                        .map(Bucket::created)
                        .min(Comparator.naturalOrder())
                        .orElse(null);
    }

    private long secondsSince(@Nullable Instant moment) {
        return moment == null
                ? 0
                : Math.max(0, Duration.between(moment, clock.instant()).toSeconds());
    }
}
