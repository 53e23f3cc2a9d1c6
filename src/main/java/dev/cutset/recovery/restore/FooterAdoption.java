package dev.cutset.recovery.restore;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.coding.CodeSpec;
import dev.cutset.recovery.restore.ShardSurvey.Sighting;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Gives a rebuilt catalog the blobs that were written after its log's end, from what their footers say. */
final class FooterAdoption {
    static final long NO_LOG = -1;

    private final Catalog catalog;
    private final ShardSurvey survey;
    private final long logEnd;

    /** Buckets made from a Reed-Solomon blob. That may have been just a small object, so a later one may know better. */
    private final Set<String> guessedBuckets = new HashSet<>();

    private long highestSequence;
    private long adopted;

    /** With no log at all, its end is {@link #NO_LOG}. */
    FooterAdoption(Catalog catalog, ShardSurvey survey, long logEnd) {
        this.catalog = catalog;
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
        Footer footer = null;
        List<Slot> slots = new ArrayList<>();
        for (Slot slot : sighting.slots()) {
            Optional<Footer> read =
                    slots.stream().anyMatch(kept -> kept.index() == slot.index() || kept.disk() == slot.disk())
                            ? Optional.empty()
                            : survey.footer(sighting.blob(), slot);
            if (read.isPresent()
                    && (footer == null || footer.checksums().equals(read.get().checksums()))) {
                // A rebuilt shard's footer has no sequence number.
                footer = footer == null || footer.label().sequence() == 0 ? read.get() : footer;
                slots.add(slot);
            }
        }
        if (footer == null) {
            return;
        }
        BlobLabel label = footer.label();
        highestSequence = Math.max(highestSequence, label.sequence());
        // The log knows the fate of every older write: if it does not have this blob, the blob is not wanted.
        boolean undecided = label.sequence() > logEnd || !records.isEmpty();
        if (undecided && slots.size() >= footer.geometry().k()) {
            decide(blobOf(footer, slots), label, records);
        }
    }

    private void decide(Blob blob, BlobLabel label, List<Garbage> intents) throws IOException {
        Optional<StoredObject> current = catalog.objects().find(blob.bucket(), blob.key());
        Optional<Blob> twin = catalog.blobs().partsFrom(blob.owner(), blob.part(), 1).stream()
                .filter(other -> other.part() == blob.part())
                .findFirst();
        if (blob.part() > 0 && catalog.uploads().find(blob.owner()).isPresent()) {
            if (twin.isEmpty() || isNewer(label, twin.get().written(), twin.get())) {
                adopt(blob, intents, transaction -> twin.ifPresent(transaction::discard));
            } else {
                discard(blob, intents);
            }
        } else if (twin.isPresent()) {
            decideRecoded(blob, twin.get(), intents);
        } else if (blob.part() > 0) {
            // Footers do not say which parts made an object. The scrub reports these shards as unclaimed.
            catalog.update(transaction -> intents.forEach(transaction::remove));
        } else if (recodesDeletedObject(blob) || (current.isPresent() && !isNewer(label, current.get()))) {
            discard(blob, intents);
        } else {
            install(blob, label, current, intents);
        }
    }

    /** Either copy will do. The one that the log knows is kept, unless too little of it is left. */
    private void decideRecoded(Blob blob, Blob twin, List<Garbage> intents) throws IOException {
        if (!twin.etag().equals(blob.etag())
                || survey.footers(twin).size() >= blob.slots().size()) {
            discard(blob, intents);
        } else {
            adopt(blob.atOffset(twin.offset()), intents, transaction -> transaction.discard(twin));
        }
    }

    /** A recode reads its object, which keeps the record of that object's deletion from being collected. */
    private boolean recodesDeletedObject(Blob blob) {
        return catalog.garbage().hasSuperseded(blob.owner());
    }

    private void install(Blob blob, BlobLabel label, Optional<StoredObject> current, List<Garbage> intents) {
        Optional<Bucket> bucket = catalog.buckets().find(blob.bucket());
        if (bucket.isEmpty() && label.sequence() <= logEnd) {
            discard(blob, intents); // its bucket was deleted under the write
            return;
        }
        if (bucket.isEmpty() && isReedSolomon(blob.code())) {
            guessedBuckets.add(blob.bucket());
        }
        boolean knowsBetter = !isReedSolomon(blob.code()) && guessedBuckets.remove(blob.bucket());
        adopt(blob, intents, transaction -> {
            if (bucket.isEmpty() || knowsBetter) {
                transaction.put(new Bucket(blob.bucket(), blob.written(), blob.code(), null));
            }
            current.ifPresent(old -> catalog.blobs().ownedBy(old.id()).forEach(transaction::discard));
            transaction.put(new StoredObject(
                    blob.bucket(),
                    blob.key(),
                    blob.owner(),
                    blob.size(),
                    blob.etag(),
                    blob.written(),
                    0,
                    label.metadata()));
        });
    }

    private void adopt(Blob blob, List<Garbage> intents, Consumer<Transaction> alongside) {
        catalog.update(transaction -> {
            intents.forEach(intent -> transaction.fulfil(intent, blob.slots()));
            transaction.put(blob);
            alongside.accept(transaction);
        });
        adopted++;
    }

    private void discard(Blob blob, List<Garbage> intents) {
        catalog.update(transaction -> {
            intents.forEach(intent -> transaction.fulfil(intent, blob.slots()));
            transaction.discard(blob, blob.slots());
        });
    }

    private boolean isNewer(BlobLabel label, StoredObject current) throws IOException {
        List<Blob> first = catalog.blobs().partsFrom(current.id(), 0, 1);
        return first.isEmpty() || isNewer(label, current.modified(), first.getFirst());
    }

    /** A write that began after the log's end is newer than all that is in the log, whatever the clocks said. */
    private boolean isNewer(BlobLabel label, Instant otherWritten, Blob other) throws IOException {
        long otherSequence = survey.footers(other).stream()
                .mapToLong(footer -> footer.label().sequence())
                .max()
                .orElse(0);
        int byTime = label.written().compareTo(otherWritten);
        return (label.sequence() > logEnd && otherSequence <= logEnd)
                || byTime > 0
                || (byTime == 0 && label.sequence() > otherSequence);
    }

    private Blob blobOf(Footer footer, List<Slot> slots) {
        BlobLabel label = footer.label();
        CodeSpec code = footer.geometry().code().spec();
        boolean small = isReedSolomon(code)
                && catalog.buckets()
                        .find(label.bucket())
                        .filter(bucket -> !isReedSolomon(bucket.code()))
                        .isPresent();
        return new Blob(
                footer.blob(),
                label.owner(),
                label.part(),
                0,
                label.bucket(),
                label.key(),
                code,
                footer.geometry().size(),
                footer.geometry().fullWidth(),
                small,
                label.etag(),
                label.written(),
                label.part() == 0 ? Map.of() : label.metadata(),
                footer.checksums(),
                slots);
    }

    private static boolean isReedSolomon(CodeSpec code) {
        return code.family().equals(CodeSpec.REED_SOLOMON);
    }
}
