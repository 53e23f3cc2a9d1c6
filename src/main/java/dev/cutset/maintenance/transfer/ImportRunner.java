package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.SavedJob;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.maintenance.transfer.ImportPatience.ImportEndedException;
import dev.cutset.maintenance.transfer.ImportReport.ImportState;
import dev.cutset.maintenance.transfer.ImportTally.TallyReading;
import java.time.Clock;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Keeps the latest import running on one gateway, and saves its progress. The copying has threads of its own, so that a
 * slow source never costs the lease.
 */
@Component
final class ImportRunner implements Chore {
    private static final Logger log = LoggerFactory.getLogger(ImportRunner.class);
    private static final Duration PATIENCE_AT_STOP = Duration.ofSeconds(5);

    private record OwnRun(UUID id, ImportRun run) {}

    private final Catalog catalog;
    private final LoggedWrites logged;
    private final Imports imports;
    private final ImportTargets targets;
    private final Clock clock;
    private final SavedJob<SavedImport> job;
    private volatile @Nullable OwnRun own;
    private volatile boolean stopping;
    private int savedProblems;

    ImportRunner(
            Catalog catalog,
            LoggedWrites logged,
            Cluster cluster,
            Imports imports,
            ImportTargets targets,
            Clock clock) {
        this.catalog = catalog;
        this.logged = logged;
        this.imports = imports;
        this.targets = targets;
        this.clock = clock;
        this.job = new SavedJob<>(catalog, cluster.gateway(), clock, SavedImport.LATEST);
    }

    @Override
    public boolean step() {
        SavedImport saved = job.state().filter(SavedImport::isRunning).orElse(null);
        boolean ours = saved != null && !stopping && job.lead();
        OwnRun running = own;
        if (running != null && (saved == null || !ours || !running.id.equals(saved.id()))) {
            running.run.stop();
            if (running.run.outcome().isDone()) {
                own = null;
            }
        } else if (saved != null && running != null) {
            follow(saved, running.run);
        } else if (saved != null && ours) {
            begin(saved);
        }
        return false;
    }

    private void begin(SavedImport saved) {
        try {
            ImportRequest request = imports.unsealed(saved);

            ImportTally tally = new ImportTally(catalog, saved);
            savedProblems = tally.read().problems().size();
            own = new OwnRun(
                    saved.id(),
                    new ImportRun(targets, request, imports.bucketsOf(saved.id()), imports.connect(request), tally));
        } catch (ImportRefusedException e) {
            end(saved, e.getMessage());
        }
    }

    private void follow(SavedImport saved, ImportRun run) {
        boolean ended = run.outcome().isDone();
        TallyReading reading = run.tally().read();
        new ImportProblems(catalog, saved.id()).save(reading.problems(), savedProblems);
        savedProblems = reading.problems().size();
        SavedImport reached = saved.at(reading.progress());
        if (!ended) {
            job.advance(reached);
        } else if (!stopping) {
            String failure = run.outcome().isCompletedExceptionally()
                    ? describe(run.outcome().exceptionNow())
                    : null;
            if (failure != null || !run.outcome().isCompletedExceptionally()) {
                end(reached, failure);
            }
            own = null; // One that was only told to stop begins again.
        }
    }

    /** No footer restores a delete marker or a multipart object, so an import is done only once the log has them. */
    private void end(SavedImport reached, @Nullable String failure) {
        logged.awaitAll();
        SavedImport ended =
                reached.ended(failure == null ? ImportState.DONE : ImportState.FAILED, clock.instant(), failure);
        job.save(ended);
        log.info(
                "The import from {} is {}, with {} objects and {} problems. {}",
                ended.request().endpoint(),
                ended.state(),
                ImportCounts.of(catalog, ended.id()).objects(),
                ended.progress().problems(),
                failure == null ? "" : failure);
    }

    /** Null if it was merely told to stop. */
    static @Nullable String describe(Throwable thrown) {
        Throwable cause =
                thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (cause instanceof ImportEndedException || cause instanceof NotCarriedException) {
            return cause.getMessage();
        }
        log.error("An import failed", cause);
        return "The import failed unexpectedly. The gateway's log has the cause.";
    }

    @Override
    public Duration rest() {
        return Duration.ofMillis(own == null ? 500 : 100);
    }

    @Override
    public boolean isUrgent() {
        return true;
    }

    @Override
    public void stop() {
        stopping = true;
        OwnRun running = own;
        if (running != null) {
            running.run.stop();
            running.run
                    .outcome()
                    .handle((_, _) -> true)
                    .completeOnTimeout(false, PATIENCE_AT_STOP.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
        }
    }
}
