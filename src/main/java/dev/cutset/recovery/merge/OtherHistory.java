package dev.cutset.recovery.merge;

import dev.cutset.access.AccessRecords;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.object.encryption.BucketKey;
import dev.cutset.recovery.log.FoundLog;
import dev.cutset.recovery.log.LogChain;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotPart;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.log.LogPosition;
import java.io.IOException;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the log says of a history that parted from this catalog's. It may be larger than memory, so it is read once for
 * each of several slices of the keys.
 */
public final class OtherHistory {
    /** A file holds about 2 MiB at most. */
    public static final int FILES_PER_SLICE = 12;

    /** The end state of some keys. */
    static final class KeySlice {
        /** The entries of the current versions, and of all others. */
        private final Map<String, StoredObject> current = new HashMap<>();

        private final Map<String, StoredObject> noncurrent = new HashMap<>();

        /** Both of those by their objects' ids, once all has been read. */
        private final Map<UUID, StoredObject> byOwner = new HashMap<>();

        final Map<String, Bucket> buckets = new HashMap<>();
        final Map<UUID, BucketKey> bucketKeys = new HashMap<>();
        final Map<String, Disk> disks = new HashMap<>();
        final Map<String, Upload> uploads = new HashMap<>();

        /** Its users, groups, policies and keys, and its removals of them. Only the first slice has any. */
        final Map<String, Setting> access = new HashMap<>();

        /** The uploads that it began after the histories parted, as far as its batches tell. */
        final Set<UUID> begun = new HashSet<>();

        /** Those of our open uploads that it completed or aborted. */
        final Set<UUID> closed = new HashSet<>();

        /** The buckets that it deleted after the histories parted, some of which it may have made again. */
        final Set<String> deletedBuckets = new HashSet<>();

        /** The objects and buckets that it changed after the histories parted, as they were before. */
        final Map<UUID, StoredObject> objectsBefore = new HashMap<>();

        final Map<String, Bucket> bucketsBefore = new HashMap<>();

        /** With every pack, since a pack's members may fall into any slice. */
        final Map<String, Blob> blobs = new HashMap<>();

        /** The objects and uploads that the other history ended. Some of their blobs may be left. */
        final Set<UUID> ended = new HashSet<>();

        /** The owners from which it removed a blob. That is all that format 1 says, and is also true of a recode. */
        final Set<UUID> dropped = new HashSet<>();

        /** Those of our parts that it removed. */
        final Set<UUID> droppedParts = new HashSet<>();

        /** The names of its {@link BroughtInPack} settings. */
        final Set<String> halfMerged = new HashSet<>();

        final int number;
        final int count;

        /** Whether the changes being read are in a batch that this catalog never had. */
        private boolean parted;

        private KeySlice(int number, int count) {
            this.number = number;
            this.count = count;
        }

        boolean covers(String bucket, String key) {
            return numberOf(bucket, key, count) == number;
        }

        static int numberOf(String bucket, String key, int slices) {
            return Math.floorMod(Objects.hash(bucket, key), slices);
        }

        /** Every version and delete marker, in the order that {@link BroughtInPack} counts on. */
        List<StoredObject> versions() {
            return byOwner.values().stream()
                    .sorted(Comparator.comparing(StoredObject::entryId).thenComparingLong(StoredObject::serial))
                    .toList();
        }

        Optional<StoredObject> sameAs(StoredObject ours) {
            return Optional.ofNullable(byOwner.get(ours.id()));
        }

        /** Whatever has the version id of one of ours over there. */
        Optional<StoredObject> namesakeOf(StoredObject ours) {
            return Optional.ofNullable(current.get(ours.entryId()))
                    .filter(found -> found.versionId().equals(ours.versionId()))
                    .or(() -> Optional.ofNullable(noncurrent.get(new VersionEntry(ours).entryId())));
        }

        private void put(Entry entry) {
            switch (entry) {
                case StoredObject object
                when covers(object.bucket(), object.key()) -> noteChange(current.put(object.entryId(), object), object);
                case VersionEntry version
                when covers(version.bucket(), version.key()) ->
                    noteChange(noncurrent.put(version.entryId(), version.object()), version.object());
                case Upload upload when covers(upload.bucket(), upload.key()) -> putUpload(upload);
                case Ending ending -> end(ending);
                case Blob blob
                when blob.label().namesAPack()
                        || covers(blob.label().bucket(), blob.label().key()) -> blobs.put(entry.entryId(), blob);
                case Bucket bucket -> putBucket(bucket);
                case Disk disk -> disks.put(entry.entryId(), disk);
                case Setting setting
                when setting.entryId().startsWith(BroughtInPack.KEY.name()) -> halfMerged.add(setting.entryId());
                case Setting setting
                when number == 0 && AccessRecords.holds(setting.name()) -> access.put(setting.entryId(), setting);
                case Setting setting -> BucketKey.in(setting).ifPresent(key -> bucketKeys.put(key.id(), key));
                default -> {}
            }
        }

        private void noteChange(@Nullable StoredObject before, StoredObject object) {
            if (parted
                    && before != null
                    && before.id().equals(object.id())
                    && !before.metadata().equals(object.metadata())) {
                objectsBefore.putIfAbsent(object.id(), before);
            }
        }

        private void putUpload(Upload upload) {
            uploads.put(upload.entryId(), upload);
            if (parted) {
                begun.add(upload.id());
            }
        }

        private void putBucket(Bucket bucket) {
            Bucket before = buckets.put(bucket.name(), bucket);
            if (parted && before != null && !before.equals(bucket)) {
                bucketsBefore.putIfAbsent(bucket.name(), before);
            }
        }

        private void end(Ending ending) {
            if (covers(ending.bucket(), ending.key())) {
                ended.add(ending.owner());
            }
        }

        private void remove(Catalog catalog, Class<? extends Entry> type, String id) {
            if (type == StoredObject.class) {
                current.remove(id);
            } else if (type == VersionEntry.class) {
                noncurrent.remove(id);
            } else if (type == Bucket.class) {
                buckets.remove(id);
                if (parted) {
                    deletedBuckets.add(id);
                }
            } else if (type == Upload.class) {
                uploads.remove(id);
                catalog.uploads().find(UUID.fromString(id)).ifPresent(ours -> closed.add(ours.id()));
            } else if (type == Setting.class) {
                halfMerged.remove(id);
                access.remove(id);
            } else if (type == Ending.class) {
                end(Ending.parse(id));
            } else if (type == Blob.class) {
                blobs.remove(id);
                catalog.blobs()
                        .find(UUID.fromString(id))
                        .filter(blob ->
                                covers(blob.label().bucket(), blob.label().key()))
                        .ifPresent(blob -> {
                            dropped.add(blob.owner());
                            if (blob.part() > 0) {
                                droppedParts.add(blob.id());
                            }
                        });
            }
        }
    }

    private final FoundLog found;
    private final LogLineage lineage;
    private final long end;
    private final Set<LogFile> files;
    private final Optional<LogChain> chain;
    private final List<SnapshotPart> parts;
    private final List<LogSegment> segments;

    /** Without a snapshot among its files, they tell only what changed since it parted. */
    OtherHistory(FoundLog found, LogLineage lineage, long end) {
        this.found = found;
        this.lineage = lineage;
        this.end = end;
        this.files = found.filesOf(lineage, end);
        this.chain = LogChain.longestComplete(files);
        this.parts = chain.map(whole -> whole.snapshot().parts()).orElse(List.of());
        this.segments = LogChain.segmentsIn(files).toList();
    }

    /** Whether a key that a slice lacks held nothing. */
    boolean isWhole() {
        return chain.isPresent();
    }

    /** Its batch of this number; empty if it has none, or no longer remembers which that was. */
    Optional<LogPosition> batch(long sequence) {
        return sequence > end ? Optional.empty() : lineage.remembered(sequence);
    }

    long end() {
        return end;
    }

    /** Whether it had the batch, or has merged it. */
    boolean accountsFor(LogPosition batch) {
        return lineage.accountsFor(batch, end);
    }

    /** Whether it had a batch of ours. What is older than our memory, it had. */
    boolean had(long sequence, LogLineage ours) {
        return sequence > 0 && ours.remembered(sequence).map(this::accountsFor).orElse(true);
    }

    /** Whether we had one of its batches, or have merged it. */
    boolean gave(long sequence, LogLineage ours, long head) {
        return sequence > 0 && sequence <= end && ours.accountsFor(lineage.at(sequence), head);
    }

    /** Its last batch in each of its timelines. */
    Collection<LogPosition> ends() {
        return files.stream()
                .flatMap(file -> file.reaches().stream())
                .collect(Collectors.toMap(
                        LogPosition::timeline, end -> end, (a, b) -> a.sequence() > b.sequence() ? a : b))
                .values();
    }

    int slices() {
        return 1 + (parts.size() + segments.size()) / FILES_PER_SLICE;
    }

    KeySlice read(int number, Catalog catalog) throws IOException {
        KeySlice slice = new KeySlice(number, slices());
        Consumer<byte[]> apply =
                changes -> CatalogSnapshots.read(changes, slice::put, (type, id) -> slice.remove(catalog, type, id));
        for (SnapshotPart part : parts) {
            found.pages(part).forEach(apply);
        }
        LogLineage ours = LogLineage.of(catalog);
        long head = catalog.outbox().sequence();
        long applied = chain.map(LogChain::base).orElse(0L);
        for (LogSegment segment : segments) {
            for (ChangeBatch batch :
                    segment.last().sequence() > applied ? found.batches(segment) : List.<ChangeBatch>of()) {
                if (batch.sequence() > applied) {
                    slice.parted = !ours.accountsFor(lineage.at(batch.sequence()), head);
                    apply.accept(batch.changes());
                    applied = batch.sequence();
                }
            }
        }
        Stream.concat(slice.noncurrent.values().stream(), slice.current.values().stream())
                .forEach(version -> slice.byOwner.put(version.id(), version));
        return slice;
    }
}
