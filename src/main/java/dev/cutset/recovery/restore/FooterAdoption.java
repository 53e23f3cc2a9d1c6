package dev.cutset.recovery.restore;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.ObjectTable.Located;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.restore.ShardSurvey.Sighting;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Gives a rebuilt catalog the blobs that were written after its log's end, from what their footers say. */
final class FooterAdoption {
    static final long NO_LOG = -1;

    private final Catalog catalog;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final ShardSurvey survey;
    private final long logEnd;

    /** Buckets made from a Reed-Solomon blob. That may have been just a small object, so a later one may know better. */
    private final Set<String> guessedBuckets = new HashSet<>();

    private long highestSequence;
    private long adopted;

    /** With no log at all, its end is {@link #NO_LOG}. */
    FooterAdoption(Catalog catalog, Namespace namespace, BlobStore blobs, ShardSurvey survey, long logEnd) {
        this.catalog = catalog;
        this.namespace = namespace;
        this.blobs = blobs;
        this.survey = survey;
        this.logEnd = logEnd;
    }

    /** The highest sequence number in any footer that was read. */
    long highestSequence() {
        return highestSequence;
    }

    long adopted() {
        return adopted;
    }

    /**
     * Considers a blob that the catalog does not have.
     *
     * @param records all that the garbage table has on it
     */
    void consider(Sighting sighting, List<Garbage> records) throws IOException {
        if (records.stream().anyMatch(garbage -> garbage.cause() != Garbage.GarbageCause.INTENT)) {
            return;
        }
        FoundShards found = survey.read(sighting);
        Footer footer = found.footer().orElse(null);
        if (footer == null) {
            return;
        }
        highestSequence = Math.max(highestSequence, footer.sequence());
        // The log knows the fate of every older write: if it does not have this blob, the blob is not wanted.
        boolean undecided = footer.sequence() > logEnd || !records.isEmpty();
        Blob blob = found.blob(catalog).orElseThrow();
        if (undecided && blob.slots().size() >= blob.code().k()) {
            decide(blob, footer, records);
        }
    }

    private void decide(Blob blob, Footer footer, List<Garbage> intents) throws IOException {

        Optional<Blob> twin = catalog.blobs().part(blob.owner(), blob.part());
        if (blob.part() > 0 && catalog.uploads().find(blob.owner()).isPresent()) {
            if (twin.isEmpty()
                    || isNewer(
                            footer.sequence(),
                            footer.label().written(),
                            sequenceOf(twin.get()),
                            twin.get().label().written())) {
                adopt(blob, intents, transaction -> {
                    namespace.putPart(transaction, blob);
                    transaction.put(blob);
                });
            } else {
                discard(blob, intents);
            }
        } else if (twin.isPresent()) {
            decideRecoded(blob, twin.get(), intents);
        } else if (blob.part() > 0) {
            // Footers do not say which parts made an object. The scrub reports these shards as unclaimed.
            catalog.update(transaction -> intents.forEach(transaction::remove));
        } else if (recodesDeletedObject(blob) || (!hasBucket(blob) && footer.sequence() <= logEnd)) {
            discard(blob, intents); // the object, or the bucket, was deleted under the write
        } else if (footer.label().namesAPack()) {
            decidePack(blob, footer.sequence(), intents);
        } else if (replaces(StoredObject.of(footer.label(), blob.size()), footer.sequence())) {
            StoredObject object = unlogged(StoredObject.of(footer.label(), blob.size()), footer.sequence());
            install(blob, intents, transaction -> namespace.restore(transaction, object, List.of(blob)));
        } else {
            discard(blob, intents);
        }
    }

    /**
     * The members of a group are writes like any other. Those of a sealed pack are copies, and each tells when its original
     * was committed. Where the log has that write it also has its fate, so the copy must not bring it back: it can only
     * stand in for an original that has fewer shards.
     */
    private void decidePack(Blob blob, long sequence, List<Garbage> intents) throws IOException {
        List<StoredObject> index = survey.index(blobs, blob).orElse(null);
        if (index == null) {
            catalog.update(transaction -> intents.forEach(transaction::remove)); // which leaves it unclaimed
            return;
        }
        boolean sealed = Pack.of(blob.label()).sealed();
        List<StoredObject> wanted = new ArrayList<>();
        for (StoredObject member : index) {
            long written = sealed ? member.sequence() : sequence;
            if (((!sealed || written > logEnd) && replaces(member, written)) || isBetterCopy(member, blob)) {
                wanted.add(unlogged(member, written));
            }
        }
        if (wanted.isEmpty()) {
            discard(blob, intents);
        } else {
            install(blob, intents, transaction -> namespace.restorePacked(transaction, blob, wanted));
        }
    }

    private boolean isBetterCopy(StoredObject member, Blob pack) throws IOException {
        Blob source = catalog.objects()
                .locate(member.bucket(), member.key())
                .filter(found -> found.object().id().equals(member.id()))
                .map(Located::blob)
                .orElse(null);
        return source != null
                && pack.slots().size() - pack.code().k()
                        >= survey.countShards(source) - source.code().k();
    }

    /** Its number lies past the log's end, so that a merge never takes it for an object that both histories had. */
    private StoredObject unlogged(StoredObject object, long sequence) {
        return object.committedAt(Math.max(sequence, logEnd + 1));
    }

    private boolean hasBucket(Blob blob) {
        return catalog.buckets().find(blob.label().bucket()).isPresent();
    }

    /** Either copy will do. The one that the log knows is kept, unless too little of it is left. */
    private void decideRecoded(Blob blob, Blob twin, List<Garbage> intents) throws IOException {
        if (!twin.label().etag().equals(blob.label().etag())
                || survey.countShards(twin) >= blob.slots().size()) {
            discard(blob, intents);
        } else {
            adopt(blob, intents, transaction -> namespace.swap(transaction, twin, blob));
        }
    }

    /** A recode reads its object, which keeps the record of that object's deletion from being collected. */
    private boolean recodesDeletedObject(Blob blob) {
        return catalog.garbage().hasSuperseded(blob.owner());
    }

    private void install(Blob blob, List<Garbage> intents, Consumer<Transaction> restore) {
        BlobLabel label = blob.label();
        if (!hasBucket(blob) && isReedSolomon(blob.code())) {
            guessedBuckets.add(label.bucket());
        }
        boolean knowsBetter = !isReedSolomon(blob.code()) && guessedBuckets.remove(label.bucket());
        adopt(blob, intents, transaction -> {
            if (knowsBetter) {
                transaction.put(new Bucket(label.bucket(), label.written(), blob.code(), null));
            }
            restore.accept(transaction);
        });
    }

    private void adopt(Blob blob, List<Garbage> intents, Consumer<Transaction> change) {
        catalog.update(transaction -> {
            intents.forEach(intent -> ShardIntents.fulfil(transaction, intent, blob.slots()));
            change.accept(transaction);
        });
        adopted++;
    }

    private void discard(Blob blob, List<Garbage> intents) {
        catalog.update(transaction -> {
            intents.forEach(intent -> ShardIntents.fulfil(transaction, intent, blob.slots()));
            transaction.supersede(blob.id(), blob.owner(), blob.slots());
        });
    }

    /** Whether a write of this sequence number is to take its key from whatever else that holds. */
    private boolean replaces(StoredObject found, long sequence) throws IOException {
        StoredObject current =
                catalog.objects().find(found.bucket(), found.key()).orElse(null);
        if (current == null || current.id().equals(found.id())) {
            return current == null;
        }
        List<Blob> first = catalog.blobs().partsFrom(current.id(), 0, 1);
        return isNewer(
                sequence,
                found.modified(),
                first.isEmpty() ? current.sequence() : sequenceOf(first.getFirst()),
                current.modified());
    }

    private long sequenceOf(Blob blob) throws IOException {
        return survey.footers(blob).stream().mapToLong(Footer::sequence).max().orElse(0);
    }

    /** A write that began after the log's end is newer than all that is in the log, whatever the clocks said. */
    private boolean isNewer(long sequence, Instant written, long otherSequence, Instant otherWritten) {
        int byTime = written.compareTo(otherWritten);
        return (sequence > logEnd && otherSequence <= logEnd)
                || byTime > 0
                || (byTime == 0 && sequence > otherSequence);
    }

    private static boolean isReedSolomon(CodeSpec code) {
        return code.family().equals(CodeSpec.REED_SOLOMON);
    }
}
