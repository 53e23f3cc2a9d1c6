package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.maintenance.transfer.ImportReport.ImportState;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An import as the catalog keeps it. This is saved every second, so what may be long lies beside it: its buckets, and its
 * {@link ImportProblems}. So do its {@link ImportCounts}, which its commits change.
 *
 * @param sequence of the catalog write that started it
 * @param request without the buckets. Its secret is sealed while it runs, and empty afterwards
 */
record SavedImport(
        UUID id,
        long sequence,
        ImportRequest request,
        ImportState state,
        Instant started,
        @Nullable Instant finished,
        ImportProgress progress,
        @Nullable String failure) {
    static final SettingKey<SavedImport> LATEST = SettingKey.of("import", SavedImport.class);
    static final SettingKey<SavedImport> EARLIER = SettingKey.of("import.", SavedImport.class);
    static final SettingKey<BucketsToImport> BUCKETS = SettingKey.of("import-buckets.", BucketsToImport.class);

    record BucketsToImport(List<String> names) {}

    /** All is done for so many buckets, and for the next one's keys up to {@code afterKey}, which is empty at first. */
    record ImportProgress(int bucketsDone, String afterKey, long unchanged, long problems, String waitingFor) {
        static final ImportProgress NONE = new ImportProgress(0, "", 0, 0, "");
    }

    boolean isRunning() {
        return state == ImportState.RUNNING;
    }

    SavedImport at(ImportProgress reached) {
        return new SavedImport(id, sequence, request, state, started, finished, reached, failure);
    }

    SavedImport ended(ImportState outcome, Instant when, @Nullable String why) {
        return new SavedImport(id, sequence, request.toSave(""), outcome, started, when, progress, why);
    }

    ImportReport report(List<String> buckets, ImportCounts counts, List<ImportProblem> problems) {
        return new ImportReport(
                id,
                state,
                request.endpoint(),
                buckets,
                progress.bucketsDone,
                buckets.size(),
                progress.bucketsDone < buckets.size() ? buckets.get(progress.bucketsDone) : null,
                request.rateOrUnlimited(),
                started,
                finished,
                counts.objects(),
                counts.bytes(),
                counts.markers(),
                progress.unchanged,
                counts.updated(),
                counts.unverified(),
                isRunning() ? progress.waitingFor : "",
                failure,
                Math.max(progress.problems, problems.size()),
                problems);
    }
}
