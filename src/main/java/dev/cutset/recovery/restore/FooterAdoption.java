package dev.cutset.recovery.restore;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.commit.BatchSerials;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.restore.ShardSurvey.ListedBlob;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Gives a rebuilt catalog the blobs that were written after its log's end, from what their footers say.
 *
 * <p>Writes of one key are ordered by the catalog's sequence numbers, since gateways' clocks differ. A footer has that of
 * its write's intent. That gives the order of the commits too, except where one write overtook another; such a write was
 * not acknowledged before it was in the log. Clocks decide only where a number is unknown.
 *
 * <p>Only a write of the null version can replace anything. Any other version takes its place among those of its key.
 */
final class FooterAdoption {
    static final long NO_LOG = -1;

    private static final long UNKNOWN_ORDER = 0;

    /** One repacker works on one pack at a time. The others allow for a change of gateway, and for its clock. */
    private static final int PACKS_RESUMED = 8;

    private static final int PAGE_PACKS = 1000;

    private final Catalog catalog;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final ShardSurvey survey;
    private final long logEnd;

    /** Buckets made from a Reed-Solomon blob. That may have been just a small object, so a later one may know better. */
    private final Set<String> guessedBuckets = new HashSet<>();

    /** The last sealed packs of the log that have fewer members than they were written with. */
    private final List<Pack> lastSealed;

    /** By bucket, as it was at the log's end. */
    private final Map<String, BucketVersioning> loggedVersioning = new HashMap<>();

    private final boolean logPredatesPacks;

    private long highestSequence;
    private long adopted;

    /** With no log at all, its end is {@link #NO_LOG}. */
    FooterAdoption(Catalog catalog, Namespace namespace, BlobStore blobs, ShardSurvey survey, long logEnd) {
        this.catalog = catalog;
        this.namespace = namespace;
        this.blobs = blobs;
        this.survey = survey;
        this.logEnd = logEnd;
        this.lastSealed = lastSealedIn(catalog);
        catalog.buckets().all().forEach(bucket -> loggedVersioning.put(bucket.name(), BucketVersioning.of(bucket)));
        this.logPredatesPacks =
                logEnd != NO_LOG && catalog.settings().get(SettingTable.FORMAT).orElse(1) == 1;
    }

    private static List<Pack> lastSealedIn(Catalog catalog) {
        List<Pack> last = List.of();
        for (List<LivePack> page = catalog.packs().after(null, PAGE_PACKS);
                !page.isEmpty();
                page = catalog.packs().after(page.getLast().pack().id(), PAGE_PACKS)) {
            Stream<Pack> more = page.stream()
                    .filter(live ->
                            live.pack().sealed() && live.members() < live.pack().members())
                    .map(LivePack::pack);
            last = Stream.concat(last.stream(), more)
                    .sorted(Comparator.comparing(Pack::written).reversed())
                    .limit(PACKS_RESUMED)
                    .toList();
        }
        return last;
    }

    /**
     * The log may end between a pack's commit and the re-pointing of its members. If their old places have been collected
     * since, the pack holds the only copies, and the repacker would take them for dead.
     */
    void resumeRepointing() throws IOException {
        for (Pack sealed : lastSealed) {
            Blob pack = catalog.blobs().part(sealed.id(), 0).orElse(null);
            if (pack == null) {
                continue;
            }
            int spare = survey.spareShards(pack);
            List<StoredObject> stranded = new ArrayList<>();
            for (StoredObject member : survey.index(blobs, pack).orElse(List.of())) {
                if (hasFewerSpareShards(member, spare)) {
                    stranded.add(member);
                }
            }
            if (!stranded.isEmpty()) {
                catalog.update(transaction -> namespace.restorePacked(transaction, pack, stranded));
            }
        }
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
    void consider(ListedBlob sighting, List<Garbage> records) throws IOException {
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
            if (twin.isEmpty() || replacesPart(footer, twin.get())) {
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
        } else {
            decideWhole(blob, asLogged(StoredObject.of(footer.label(), blob.size())), footer.sequence(), intents);
        }
    }

    private void decideWhole(Blob blob, StoredObject found, long sequence, List<Garbage> intents) throws IOException {
        if (replaces(found, sequence)) {
            install(
                    blob,
                    intents,
                    transaction -> namespace.restore(transaction, unlogged(found, sequence), List.of(blob)));
        } else {
            discard(blob, intents);
        }
    }

    /** A write that was begun before versioning was enabled, and committed after, must not replace the null version. */
    private StoredObject asLogged(StoredObject found) {
        BucketVersioning versioning = loggedVersioning.get(found.bucket());
        return versioning != null
                        && versioning.isVersioned()
                        && found.versionId().isNull()
                        && found.serial() == 0
                ? versioning.newVersion(found)
                : found;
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
        long ofPack = Pack.isRecodedGroup(blob.label()) ? Pack.sequenceBeforeRecode(blob.label()) : sequence;
        List<StoredObject> wanted = new ArrayList<>();
        for (StoredObject indexed : index) {
            StoredObject member = sealed ? indexed : asLogged(indexed);
            // Format 1 has no sequence numbers, but what was packed after the upgrade outlived a log from before it.
            long written = sealed && !(logPredatesPacks && member.sequence() == 0) ? member.sequence() : ofPack;
            if (((!sealed || written > logEnd) && replaces(member, written))
                    || hasFewerSpareShards(
                            member, blob.slots().size() - blob.code().k() + 1)) {
                wanted.add(unlogged(member, written));
            }
        }
        if (wanted.isEmpty()) {
            discard(blob, intents);
        } else {
            install(blob, intents, transaction -> namespace.restorePacked(transaction, blob, wanted));
        }
    }

    /** Whether the catalog has this very object, in a blob that can lose fewer shards than so many. */
    private boolean hasFewerSpareShards(StoredObject member, int spare) throws IOException {
        Blob source = catalog.versions()
                .withOwner(member.bucket(), member.key(), member.id())
                .flatMap(held -> catalog.blobs().part(held.contentOwner(), 0))
                .orElse(null);

        return source != null && survey.spareShards(source) < spare;
    }

    /** Its number lies past the log's end, so that a merge never takes it for an object that both histories had. */
    private StoredObject unlogged(StoredObject object, long sequence) {
        StoredObject committed = object.committedAt(Math.max(sequence, logEnd + 1));
        return object.version() == null || object.serial() > 0
                ? committed
                : committed.asVersion(object.versionId(), serialAfter(sequence));
    }

    /** For a write that was committed after its intent and after the log's end: past those, and in the order of the intents. */
    private long serialAfter(long intent) {
        long perBatch = BatchSerials.SINCE_FORMAT_2;
        return intent > logEnd
                ? (intent + 1) * perBatch - 1
                : (logEnd + 1) * perBatch + Math.max(0, perBatch / 2 - (logEnd - intent));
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
        if (!isReedSolomon(blob.code()) && guessedBuckets.remove(label.bucket())) {
            catalog.update(transaction -> catalog.buckets()
                    .find(label.bucket())
                    .ifPresent(guessed -> transaction.put(guessed.withCode(blob.code(), null))));
        }
        adopt(blob, intents, restore);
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

    /** Whether a write of this sequence number is to take its version id from whatever else has that. */
    private boolean replaces(StoredObject found, long sequence) throws IOException {
        StoredObject current = catalog.versions()
                .find(found.bucket(), found.key(), found.versionId())
                .orElse(null);
        if (current == null || current.id().equals(found.id())) {
            return current == null;
        }
        if (current.sequence() <= logEnd && (sequence > logEnd || current.sequence() != UNKNOWN_ORDER)) {
            return sequence >= current.sequence(); // the log has its commit
        }
        return isLater(sequence, found.modified(), orderOf(current), current.modified());
    }

    private boolean replacesPart(Footer found, Blob current) throws IOException {
        long other = sequenceOf(current);
        return (found.sequence() > logEnd && other <= logEnd)
                || isLater(
                        found.sequence(),
                        found.label().written(),
                        other,
                        current.label().written());
    }

    private long orderOf(StoredObject object) throws IOException {
        Blob first = catalog.blobs().partsFrom(object.contentOwner(), 0, 1).stream()
                .findFirst()
                .orElse(null);
        if (first == null
                || (first.label().namesAPack() && Pack.of(first.label()).sealed())) {
            return object.sequence();
        }
        return Pack.isRecodedGroup(first.label()) ? Pack.sequenceBeforeRecode(first.label()) : sequenceOf(first);
    }

    private long sequenceOf(Blob blob) throws IOException {
        return survey.footers(blob).stream().mapToLong(Footer::sequence).max().orElse(0);
    }

    private static boolean isLater(long order, Instant written, long otherOrder, Instant otherWritten) {
        boolean told = order != UNKNOWN_ORDER && otherOrder != UNKNOWN_ORDER && order != otherOrder;
        return (told || written.equals(otherWritten)) ? order > otherOrder : written.isAfter(otherWritten);
    }

    private static boolean isReedSolomon(CodeSpec code) {
        return code.family().equals(CodeSpec.REED_SOLOMON);
    }
}
