package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.object.planning.CodePlanner;
import dev.cutset.object.planning.CodeRequest;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/** Creates and deletes buckets, and sets their codes and configuration. */
@Component
@EnableConfigurationProperties(NewBucketSettings.class)
public final class Buckets {
    private static final int MAX_BUCKETS = 10_000;
    private static final int UPLOADS_PER_WRITE = 20;

    private final Catalog catalog;
    private final Cluster cluster;
    private final Namespace namespace;
    private final LoggedWrites logged;
    private final StoredFormat format;
    private final RandomIds ids;
    private final NewBucketSettings defaults;

    Buckets(
            Catalog catalog,
            Cluster cluster,
            Namespace namespace,
            LoggedWrites logged,
            StoredFormat format,
            RandomIds ids,
            NewBucketSettings defaults) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.namespace = namespace;
        this.logged = logged;
        this.format = format;
        this.ids = ids;
        this.defaults = defaults;
    }

    /** The planner's choice for the backends in service. Those that are only down count, as they are expected back. */
    public CodeChoice plan(CodeRequest request) {
        return CodePlanner.choose(request, cluster.view().zonesInService());
    }

    /** The code that the settings ask for, or else the planner's own choice. */
    CodeChoice defaultCode() {
        int backends = cluster.view().zonesInService().size();
        if (backends < 2) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE,
                    "A bucket needs at least 2 backends, but only " + backends + " are in service.");
        }
        try {
            return plan(defaults.codeRequest());
        } catch (InvalidCodeException e) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE, "No bucket can have cutset.buckets.default-code. " + e.getMessage(), e);
        }
    }

    /** Says whether it did. It does not wait for the log, which is not written yet at the start; each start repeats it. */
    boolean createIfMissing(String name) {
        if (find(name).isPresent()) {
            return false;
        }
        CodeChoice code = defaultCode();
        return catalog.write(transaction -> {
            boolean missing = find(name).isEmpty();
            if (missing) {
                put(transaction, name, code, UnaryOperator.identity());
            }
            return missing;
        });
    }

    /** Creates a bucket with the default code. */
    public Bucket create(String name) {
        return create(name, UnaryOperator.identity());
    }

    /** Like {@link #create(String)}, with settings that it has from its first moment. */
    public Bucket create(String name, UnaryOperator<Bucket> settings) {
        NamingRules.checkBucket(name);
        // Many clients create their bucket before each upload, which must not depend on the default code.
        CodeChoice code = find(name).isPresent() ? null : defaultCode();
        // A client may take the refusal for a success, so that too waits for the log.
        return logged.<Optional<Bucket>>write(
                        transaction -> code == null || find(name).isPresent()
                                ? Optional.empty()
                                : Optional.of(put(transaction, name, code, settings)))
                .orElseThrow(() ->
                        new StoreException(StoreProblem.BUCKET_EXISTS, "The bucket " + name + " exists already."));
    }

    /** Creates a bucket, or sets the code for its new writes. */
    public Bucket configure(String name, CodeChoice code) {
        NamingRules.checkBucket(name);
        return logged.write(transaction -> put(transaction, name, code, UnaryOperator.identity()));
    }

    /** A null value removes the setting. */
    public <T> Bucket set(String name, BucketSetting<T> setting, @Nullable T value) {
        return change(name, bucket -> bucket.with(setting, value));
    }

    /** Changes a bucket's configuration. The change may throw to refuse, and may run twice. */
    public Bucket change(String name, UnaryOperator<Bucket> change) {
        return logged.write(transaction -> {
            Bucket before = require(name);
            return replace(transaction, before, change.apply(before));
        });
    }

    private Bucket put(Transaction transaction, String name, CodeChoice code, UnaryOperator<Bucket> settings) {
        Optional<Bucket> existing = find(name);
        if (existing.isEmpty() && catalog.buckets().count() >= MAX_BUCKETS) {
            throw new StoreException(
                    StoreProblem.TOO_MANY_BUCKETS, "There can be at most " + MAX_BUCKETS + " buckets.");
        }
        Bucket bucket = existing.map(old -> old.withCode(code.spec(), code.model()))
                .orElseGet(() -> new Bucket(
                        name,
                        transaction.now(),
                        code.spec(),
                        code.model(),
                        format.isCurrent() ? Bucket.idAt(transaction.sequence(), ids.next()) : null));
        return replace(transaction, existing.orElse(null), settings.apply(bucket));
    }

    private Bucket replace(Transaction transaction, @Nullable Bucket before, Bucket bucket) {
        if (!bucket.configuration().isEmpty() && !format.isCurrent()) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE, "A bucket can have this setting once every gateway has been upgraded.");
        }
        if (before != null) {
            transaction.put(before); // so that a merge can tell what was changed
        }
        transaction.put(bucket);
        return bucket;
    }

    public Optional<Bucket> find(String name) {
        return NamingRules.isBucket(name) ? catalog.buckets().find(name) : Optional.empty();
    }

    public Bucket require(String name) {
        return find(name)
                .orElseThrow(() -> new StoreException(StoreProblem.NO_SUCH_BUCKET, "The bucket does not exist."));
    }

    /** A write that began before its bucket was deleted must not land in a new one of the same name. */
    public void requireStill(Bucket seen) {
        if (!require(seen.name()).isSameAs(seen)) {
            throw new StoreException(StoreProblem.NO_SUCH_BUCKET, "The bucket was deleted during the write.");
        }
    }

    /** A PUT may go without some shards, but a rewrite has no reason to trade a whole blob for a degraded one. */
    public static void requireWhole(Bucket bucket, int backends) {
        if (backends < bucket.code().n()) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE,
                    "the code needs " + bucket.code().n() + " backends, and " + backends + " take writes.");
        }
    }

    public BucketUsage usage(Bucket bucket) {
        return catalog.objects().usage(bucket.name());
    }

    public List<Bucket> list() {
        return catalog.buckets().all();
    }

    /** Deletes a bucket that has no objects, versions or delete markers, and aborts its unfinished uploads. */
    public void delete(String name) {
        if (find(name).isEmpty()) {
            logged.awaitAll(); // A client that repeats a delete takes the refusal for a success.
        }
        boolean deleted = false;
        while (!deleted) {
            deleted = catalog.write(transaction -> deleteSome(transaction, name));
        }
        logged.awaitAll();
    }

    private boolean deleteSome(Transaction transaction, String name) {
        Bucket bucket = require(name);
        BucketUsage usage = catalog.objects().usage(name);
        if (!usage.isEmpty()) {
            throw new StoreException(
                    StoreProblem.BUCKET_NOT_EMPTY,
                    "The bucket still holds objects: " + (usage.objects() - usage.noncurrent()) + "."
                            + (usage.noncurrent() + usage.markers() == 0
                                    ? ""
                                    : " Noncurrent versions: " + usage.noncurrent() + ". Delete markers: "
                                            + usage.markers() + "."));
        }

        List<Upload> uploads = catalog.uploads().from(name, new byte[0], UPLOADS_PER_WRITE);
        uploads.forEach(upload -> namespace.abort(transaction, upload));
        boolean last = uploads.size() < UPLOADS_PER_WRITE;
        if (last) {
            transaction.remove(bucket);
        }
        return last;
    }
}
