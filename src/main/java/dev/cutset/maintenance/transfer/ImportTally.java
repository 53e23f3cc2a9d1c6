package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.maintenance.transfer.ImportPatience.ImportEndedException;
import dev.cutset.maintenance.transfer.SavedImport.ImportProgress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a running import has done so far. */
final class ImportTally {
    private static final Logger log = LoggerFactory.getLogger(ImportTally.class);

    /** Read together, so that no saved progress lies past a problem that is not saved. */
    record TallyReading(ImportProgress progress, List<ImportProblem> problems) {}

    private final Catalog catalog;
    private final UUID id;
    private final long startSequence;

    /** A set, since a resumed import meets some of them again. */
    private final Set<ImportProblem> problems;

    private int bucketsDone;
    private String afterKey;
    private long unchanged;
    private long problemCount;
    private String waitingFor = "";

    ImportTally(Catalog catalog, SavedImport saved) {
        this.catalog = catalog;
        this.id = saved.id();
        this.startSequence = saved.sequence();
        this.problems = new LinkedHashSet<>(new ImportProblems(catalog, id).read());
        this.bucketsDone = saved.progress().bucketsDone();
        this.afterKey = saved.progress().afterKey();
        this.unchanged = saved.progress().unchanged();
        this.problemCount = Math.max(saved.progress().problems(), problems.size());
    }

    /** For the catalog write that stores so much. It refuses that write once the import has been cancelled. */
    Consumer<Transaction> counting(ImportCounts stored) {
        return transaction -> {
            if (catalog.settings()
                    .get(SavedImport.LATEST)
                    .filter(latest -> latest.id().equals(id) && latest.isRunning())
                    .isEmpty()) {
                throw new ImportEndedException(null);
            }
            transaction.set(
                    ImportCounts.KEY.member(id), ImportCounts.of(catalog, id).plus(stored));
        };
    }

    /** If not, this import stored and counted it before it was interrupted. */
    boolean wasHereBefore(StoredObject version) {
        return version.sequence() <= startSequence;
    }

    synchronized void problem(ImportProblem problem) {
        if (!problems.contains(problem)) {
            log.warn("Not imported: {}", problem.toString().replaceAll("\\p{Cntrl}", "?"));
            problemCount++;
            if (problems.size() < ImportProblems.MAX_LISTED) {
                problems.add(problem);
            }
        }
    }

    void problem(String bucket, String reason) {
        problem(new ImportProblem(bucket, null, null, reason));
    }

    synchronized void passKeys(String lastKey, long unchangedVersions) {
        afterKey = lastKey;
        unchanged += unchangedVersions;
    }

    synchronized void passBucket() {
        bucketsDone++;
        afterKey = "";
    }

    /** Empty once the outage is over. */
    synchronized void waitFor(String outage) {
        waitingFor = outage;
    }

    synchronized ImportProgress progress() {
        return new ImportProgress(bucketsDone, afterKey, unchanged, problemCount, waitingFor);
    }

    synchronized TallyReading read() {
        return new TallyReading(progress(), List.copyOf(problems));
    }
}
