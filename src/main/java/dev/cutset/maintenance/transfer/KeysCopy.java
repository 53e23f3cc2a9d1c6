package dev.cutset.maintenance.transfer;

import dev.cutset.blob.Md5;
import dev.cutset.blob.write.BodyReader;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.maintenance.transfer.ImportPatience.ImportAttempt;
import dev.cutset.maintenance.transfer.KeyPlan.CopyStep;
import dev.cutset.maintenance.transfer.KeyPlan.MakeRoomStep;
import dev.cutset.maintenance.transfer.KeyPlan.PresentStep;
import dev.cutset.maintenance.transfer.KeyPlan.RefusedStep;
import dev.cutset.maintenance.transfer.S3Vocabulary.RunningChecksum;
import dev.cutset.maintenance.transfer.SourceListing.SourceKey;
import dev.cutset.maintenance.transfer.SourceObject.CheckedCopy;
import dev.cutset.maintenance.transfer.SourceStore.SourceAnswer;
import dev.cutset.object.ImportedWrites;
import dev.cutset.object.ImportedWrites.ImportOvertakenException;
import dev.cutset.object.ImportedWrites.ImportedVersion;
import dev.cutset.object.ImportedWrites.ReceivedImport;
import dev.cutset.object.ImportedWrites.SmallImport;
import dev.cutset.object.NamingRules;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.PackSizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Copies a few neighbouring keys, on one thread. It goes in rounds, each of which takes the oldest missing version of every
 * key. A round's small versions and delete markers are stored together, as one pack and one catalog write.
 */
record KeysCopy(
        ImportWorkers workers,
        VersionReads reads,
        PresentVersions present,
        ImportedWrites writes,
        Uploads uploads,
        Bucket bucket) {
    private static final int MAX_OVERTAKEN = 5;
    static final long MAX_BLOB_BYTES = 5L << 30;

    private record FetchedVersion(KeyPlan plan, SourceVersion version, SmallImport content, ImportCounts counts) {}

    static boolean isSmall(SourceVersion version) {
        return version.size() <= PackSizes.MAX_GROUPED_BYTES && SourceObject.partsIn(version.etag()) == 0;
    }

    /** Returns how many versions were here already. */
    long copy(List<SourceKey> keys) {
        List<KeyPlan> plans = new ArrayList<>();
        for (SourceKey key : keys) {
            try {
                plans.add(new KeyPlan(key, historyOf(key.key())));
                if (key.leftOut() > 0) {
                    throw new NotCarriedException(
                            "Its " + key.leftOut() + " oldest versions were left out: a key may bring "
                                    + SourceListing.MAX_VERSIONS_A_KEY + ".");
                }
            } catch (NotCarriedException e) {
                reads.tally().problem(new ImportProblem(bucket.name(), key.key(), null, reasonOf(e)));
            }
        }
        List<KeyPlan> open = new ArrayList<>(plans);
        while (!open.isEmpty()) {
            List<FetchedVersion> small = new ArrayList<>();
            open.forEach(plan -> advance(plan, small));
            store(small);
            open.removeIf(KeyPlan::isDone);
        }
        return plans.stream().mapToLong(KeyPlan::unchanged).sum();
    }

    private List<StoredObject> historyOf(String key) {
        return persist(() -> {
            NamingRules.checkKey(key);
            return writes.historyOf(bucket, key, 2 * SourceListing.MAX_VERSIONS_A_KEY);
        });
    }

    /** Deals with the key's next version, or adds it to the small ones. */
    private void advance(KeyPlan plan, List<FetchedVersion> small) {
        switch (plan.step()) {
            case RefusedStep(SourceVersion version, String reason) -> refuse(plan, version, reason);
            case PresentStep(SourceVersion version, StoredObject here) -> follow(plan, version, here);
            case MakeRoomStep(SourceVersion version, StoredObject oldest, long highestSerial) -> {
                persist(() -> {
                    writes.makeRoomBeneath(oldest, highestSerial);
                    return true;
                });
                planAgain(plan, version);
            }
            case CopyStep step -> {
                try {
                    if (isSmall(step.version())) {
                        small.add(persist(() -> fetch(plan, step)));
                    } else {
                        plan.advance(copyLarge(step));
                    }
                } catch (NotCarriedException e) {
                    refuse(plan, step.version(), reasonOf(e));
                } catch (ImportOvertakenException e) {
                    planAgain(plan, step.version());
                }
            }
        }
    }

    private void follow(KeyPlan plan, SourceVersion version, StoredObject here) {
        try {
            if (!persist(() -> present.follow(version, here)) && reads.tally().wasHereBefore(here)) {
                plan.skip();
            } else {
                plan.advance(null);
            }
        } catch (NotCarriedException e) {
            refuse(plan, version, "It is here, but its tags and its lock could not be compared. " + e.getMessage());
        }
    }

    private FetchedVersion fetch(KeyPlan plan, CopyStep step) throws IOException {
        SourceVersion version = step.version();
        if (version.marker()) {
            ImportedVersion marker = new ImportedVersion(
                    version.key(), version.localId(), version.modified(), "", Map.of(), step.place());
            return new FetchedVersion(plan, version, SmallImport.marker(marker), ImportCounts.ONE_MARKER);
        }
        try (SourceAnswer answer = reads.get(version)) {
            SourceObject object = reads.describe(version, answer.headers());
            if (object.size() > PackSizes.MAX_GROUPED_BYTES || SourceObject.partsIn(object.etag()) > 0) {
                throw new NotCarriedException("It was overwritten at the source while it was copied.");
            }
            RunningChecksum checksum = reads.vocabulary().checksumLike(object.checksum());
            byte[] bytes =
                    BodyReader.readAll(reads.metered(answer.content(), object.size(), checksum), (int) object.size());
            CheckedCopy checked = object.check(Md5.hexOf(bytes), checksum == null ? Map.of() : checksum.finish());
            return new FetchedVersion(
                    plan,
                    version,
                    writes.prepare(bucket, imported(step, object, checked), bytes, object.encryption()),
                    ImportCounts.ofObject(object.size(), checked.verified()));
        }
    }

    private void store(List<FetchedVersion> fetched) {
        List<FetchedVersion> group = new ArrayList<>(fetched);
        while (!group.isEmpty()) {
            try {
                ImportCounts counts =
                        group.stream().map(FetchedVersion::counts).reduce(ImportCounts.NONE, ImportCounts::plus);
                List<StoredObject> stored = persist(() -> writes.storeTogether(
                        bucket,
                        group.stream().map(FetchedVersion::content).toList(),
                        reads.tally().counting(counts)));
                for (int i = 0; i < group.size(); i++) {
                    group.get(i).plan.advance(stored.get(i));
                }
                return;
            } catch (ImportOvertakenException e) {
                group.stream()
                        .filter(member -> e.keys().contains(member.plan.key()))
                        .forEach(member -> planAgain(member.plan, member.version));
                group.removeIf(member -> e.keys().contains(member.plan.key()));
            } catch (NotCarriedException e) {
                if (group.size() == 1) {
                    refuse(group.getFirst().plan, group.getFirst().version, reasonOf(e));
                } else {
                    // A lock or the quota refuses the whole group for one member's sake.
                    group.forEach(member -> store(List.of(member)));
                }
                return;
            }
        }
    }

    private StoredObject copyLarge(CopyStep step) {
        SourceVersion version = step.version();
        return SourceObject.partsIn(version.etag()) > 0 || version.size() > MAX_BLOB_BYTES
                ? persist(() -> copyInParts(step))
                : workers.transfer(bucket.name(), () -> copyWhole(step));
    }

    private StoredObject copyWhole(CopyStep step) throws IOException {
        try (SourceAnswer answer = reads.get(step.version())) {
            SourceObject object = reads.describe(step.version(), answer.headers());
            if (SourceObject.partsIn(object.etag()) > 0) {
                throw new NotCarriedException("It was overwritten at the source while it was copied.");
            }
            RunningChecksum checksum = reads.vocabulary().checksumLike(object.checksum());
            try (ReceivedImport received = writes.receive(
                    bucket,
                    step.version().key(),
                    object.size(),
                    reads.metered(answer.content(), object.size(), checksum),
                    object.encryption())) {
                CheckedCopy checked = object.check(
                        HexFormat.of().formatHex(received.md5()), checksum == null ? Map.of() : checksum.finish());
                return received.commit(imported(step, object, checked), counting(object, checked));
            }
        }
    }

    private StoredObject copyInParts(CopyStep step) throws IOException {
        SourceObject object = reads.describe(step.version(), reads.head(step.version()));
        Upload upload = writes.begin(bucket, step.version().key(), object.encryption());
        try {
            CheckedCopy checked = new PartsCopy(workers, reads, uploads, step.version(), object).into(upload);
            return writes.complete(bucket, upload, imported(step, object, checked), counting(object, checked));
        } catch (IOException | RuntimeException e) {
            writes.abandon(upload);
            throw e;
        }
    }

    private static ImportedVersion imported(CopyStep step, SourceObject object, CheckedCopy checked) {
        return new ImportedVersion(
                step.version().key(),
                step.version().localId(),
                object.modified(),
                object.etag(),
                PresentVersions.notingTags(checked.metadata()),
                step.place());
    }

    private Consumer<Transaction> counting(SourceObject object, CheckedCopy checked) {
        return reads.tally().counting(ImportCounts.ofObject(object.size(), checked.verified()));
    }

    private void planAgain(KeyPlan plan, SourceVersion version) {
        if (plan.overtakenBy(historyOf(plan.key())) >= MAX_OVERTAKEN) {
            refuse(plan, version, "Clients here keep writing this key.");
        }
    }

    private void refuse(KeyPlan plan, SourceVersion version, String reason) {
        reads.problem(version, reason);
        plan.advance(null);
    }

    private <T> T persist(ImportAttempt<T> attempt) {
        return workers.patience().persist(bucket.name(), attempt);
    }

    private static String reasonOf(NotCarriedException e) {
        return String.valueOf(e.getMessage());
    }
}
