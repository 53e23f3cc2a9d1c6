package dev.cutset.maintenance.transfer;

import dev.cutset.access.SecretSeal;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Transaction;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.maintenance.transfer.ImportReport.ImportState;
import dev.cutset.maintenance.transfer.SavedImport.BucketsToImport;
import dev.cutset.maintenance.transfer.SavedImport.ImportProgress;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;

/** Starts, shows and cancels imports. One runs at a time, on whichever gateway takes it; see {@link ImportRunner}. */
@Component
public final class Imports {
    private static final int REMEMBERED = 20;
    private static final String SEAL_PURPOSE = "the source of the import ";

    private final Catalog catalog;
    private final LoggedWrites logged;
    private final StoredFormat format;
    private final SecretSeal seal;
    private final RandomIds ids;
    private final ObjectProvider<SslBundles> bundles;

    Imports(
            Catalog catalog,
            LoggedWrites logged,
            StoredFormat format,
            SecretSeal seal,
            RandomIds ids,
            ObjectProvider<SslBundles> bundles) {
        this.catalog = catalog;
        this.logged = logged;
        this.format = format;
        this.seal = seal;
        this.ids = ids;
        this.bundles = bundles;
    }

    /** It asks the source first, so that a wrong address or key is refused at once. */
    public ImportReport start(ImportRequest request) {
        request.check();
        if (!format.isCurrent()) {
            throw refused("An import can start once every gateway has been upgraded.");
        }
        requireNoneRunning();
        List<String> buckets = findBuckets(request);
        UUID id = ids.next();
        ImportRequest sealed = request.toSave(seal.seal(SEAL_PURPOSE + id, request.secretKey()));
        return reportOf(logged.write(transaction -> {
            requireNoneRunning();
            latest().ifPresent(last -> remember(transaction, last));
            SavedImport fresh = new SavedImport(
                    id,
                    transaction.sequence(),
                    sealed,
                    ImportState.RUNNING,
                    transaction.now(),
                    null,
                    ImportProgress.NONE,
                    null);
            transaction.set(SavedImport.LATEST, fresh);
            transaction.set(SavedImport.BUCKETS.member(id), new BucketsToImport(buckets));
            return fresh;
        }));
    }

    private void requireNoneRunning() {
        latest().filter(SavedImport::isRunning).ifPresent(running -> {
            throw refused("The import " + running.id() + " is still running. Wait for it, or cancel it.");
        });
    }

    private List<String> findBuckets(ImportRequest request) {
        String asked = "";
        try (SourceStore source = connect(request)) {
            for (String bucket : request.buckets()) {
                asked = " for the bucket " + bucket;
                source.document(bucket, "", Map.of("max-keys", "1"));
            }
            return request.buckets().isEmpty()
                    ? source.buckets().stream().distinct().sorted().toList()
                    : request.buckets();
        } catch (IOException e) {
            String why = NestedExceptionUtils.getMostSpecificCause(e) instanceof GeneralSecurityException
                    ? "its certificate is not trusted. Name an sslBundle that holds its CA"
                    : e.getMessage();
            throw new ImportRefusedException(
                    "The source " + request.endpoint() + " cannot be read" + asked + ": " + why + ".");
        }
    }

    SourceStore connect(ImportRequest request) {
        String bundle = request.sslBundle();
        if (bundle == null) {
            return new SourceStore(request, null);
        }
        SslBundles known = bundles.getIfAvailable();
        if (known == null || !known.getBundleNames().contains(bundle)) {
            throw new ImportRefusedException("sslBundle must name one of this gateway's spring.ssl.bundle.");
        }
        return new SourceStore(request, known.getBundle(bundle).getManagers());
    }

    ImportRequest unsealed(SavedImport saved) {
        return saved.request()
                .toSave(seal.open(SEAL_PURPOSE + saved.id(), saved.request().secretKey())
                        .orElseThrow(() -> new ImportRefusedException(
                                "The root keys have changed since the import began. Start it again.")));
    }

    private void remember(Transaction transaction, SavedImport last) {
        transaction.set(SavedImport.EARLIER.member(last.id()), last);
        earlier().skip(REMEMBERED - 2).forEach(old -> {
            transaction.unset(SavedImport.EARLIER.member(old.id()));
            transaction.unset(SavedImport.BUCKETS.member(old.id()));
            transaction.unset(ImportCounts.KEY.member(old.id()));
            new ImportProblems(catalog, old.id()).forget(transaction);
        });
    }

    /** The last few, newest first, without their lists of problems. */
    public List<ImportReport> list() {
        Optional<SavedImport> latest = latest();
        return Stream.concat(latest.stream(), earlier().filter(old -> !latest.equals(Optional.of(old))))
                .map(saved -> reportOf(saved, List.of()))
                .toList();
    }

    public Optional<ImportReport> find(UUID id) {
        return latest().filter(last -> last.id().equals(id))
                .or(() -> catalog.settings().get(SavedImport.EARLIER.member(id)))
                .map(this::reportOf);
    }

    /** What has been copied stays, and no further version arrives once this has returned. */
    public ImportReport cancel(UUID id) {
        return reportOf(logged.write(transaction -> {
            SavedImport running = latest().filter(last -> last.id().equals(id) && last.isRunning())
                    .orElseThrow(() -> refused("That import is not running."));
            SavedImport cancelled = running.ended(ImportState.CANCELLED, transaction.now(), null);
            transaction.set(SavedImport.LATEST, cancelled);
            return cancelled;
        }));
    }

    private Optional<SavedImport> latest() {
        return catalog.settings().get(SavedImport.LATEST);
    }

    private Stream<SavedImport> earlier() {
        return catalog.settings().members(SavedImport.EARLIER).values().stream()
                .sorted(Comparator.comparingLong(SavedImport::sequence).reversed());
    }

    private ImportReport reportOf(SavedImport saved) {
        return reportOf(saved, new ImportProblems(catalog, saved.id()).read());
    }

    private ImportReport reportOf(SavedImport saved, List<ImportProblem> problems) {
        return saved.report(bucketsOf(saved.id()), ImportCounts.of(catalog, saved.id()), problems);
    }

    /** None if the import has just been forgotten. */
    List<String> bucketsOf(UUID id) {
        return catalog.settings()
                .get(SavedImport.BUCKETS.member(id))
                .map(BucketsToImport::names)
                .orElse(List.of());
    }

    private static RefusedOrderException refused(String message) {
        return new RefusedOrderException(OrderProblem.REFUSED, message);
    }
}
