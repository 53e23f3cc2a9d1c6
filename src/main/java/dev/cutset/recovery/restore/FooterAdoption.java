package dev.cutset.recovery.restore;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.restore.ShardSurvey.Sighting;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Instant;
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
    private final ShardSurvey survey;
    private final long logEnd;

    /** Buckets made from a Reed-Solomon blob. That may have been just a small object, so a later one may know better. */
    private final Set<String> guessedBuckets = new HashSet<>();

    private long highestSequence;
    private long adopted;

    /** With no log at all, its end is {@link #NO_LOG}. */
    FooterAdoption(Catalog catalog, Namespace namespace, ShardSurvey survey, long logEnd) {
        this.catalog = catalog;
        this.namespace = namespace;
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
        Optional<StoredObject> current =
                catalog.objects().find(footer.label().bucket(), footer.label().key());
        Optional<Blob> twin = catalog.blobs().part(blob.owner(), blob.part());
        if (blob.part() > 0 && catalog.uploads().find(blob.owner()).isPresent()) {
            if (twin.isEmpty() || isNewer(footer, twin.get().label().written(), twin.get())) {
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
        } else if (recodesDeletedObject(blob) || (current.isPresent() && !isNewer(footer, current.get()))) {
            discard(blob, intents);
        } else {
            install(blob, footer, intents);
        }
    }

    /** Either copy will do. The one that the log knows is kept, unless too little of it is left. */
    private void decideRecoded(Blob blob, Blob twin, List<Garbage> intents) throws IOException {
        if (!twin.label().etag().equals(blob.label().etag())
                || survey.footers(twin).size() >= blob.slots().size()) {
            discard(blob, intents);
        } else {
            adopt(blob, intents, transaction -> namespace.swap(transaction, twin, blob));
        }
    }

    /** A recode reads its object, which keeps the record of that object's deletion from being collected. */
    private boolean recodesDeletedObject(Blob blob) {
        return catalog.garbage().hasSuperseded(blob.owner());
    }

    private void install(Blob blob, Footer footer, List<Garbage> intents) {
        BlobLabel label = footer.label();
        boolean hasBucket = catalog.buckets().find(label.bucket()).isPresent();
        if (!hasBucket && footer.sequence() <= logEnd) {
            discard(blob, intents); // its bucket was deleted under the write
            return;
        }
        if (!hasBucket && isReedSolomon(blob.code())) {
            guessedBuckets.add(label.bucket());
        }
        boolean knowsBetter = !isReedSolomon(blob.code()) && guessedBuckets.remove(label.bucket());
        adopt(blob, intents, transaction -> {
            if (knowsBetter) {
                transaction.put(new Bucket(label.bucket(), label.written(), blob.code(), null));
            }
            namespace.restore(transaction, StoredObject.of(label, blob.size()), List.of(blob));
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

    private boolean isNewer(Footer footer, StoredObject current) throws IOException {
        List<Blob> first = catalog.blobs().partsFrom(current.id(), 0, 1);
        return first.isEmpty() || isNewer(footer, current.modified(), first.getFirst());
    }

    /** A write that began after the log's end is newer than all that is in the log, whatever the clocks said. */
    private boolean isNewer(Footer footer, Instant otherWritten, Blob other) throws IOException {
        long otherSequence =
                survey.footers(other).stream().mapToLong(Footer::sequence).max().orElse(0);
        int byTime = footer.label().written().compareTo(otherWritten);
        return (footer.sequence() > logEnd && otherSequence <= logEnd)
                || byTime > 0
                || (byTime == 0 && footer.sequence() > otherSequence);
    }

    private static boolean isReedSolomon(CodeSpec code) {
        return code.family().equals(CodeSpec.REED_SOLOMON);
    }
}
