package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.object.Namespace;
import dev.cutset.object.pack.Repacker;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The catalog is lost, and the log ends at an awkward moment in the life of a pack. */
class PackRecoveryTest extends OnPackedCluster {
    @Test
    void whatTheLogKnowsToBeDeletedOverwrittenOrRefusedStaysSo() throws IOException {
        group("deleted when sealed", "overwritten when sealed", "sealed");
        core.pack();
        group("deleted", "overwritten", "grouped");
        delete("deleted", "deleted when sealed");
        group("overwritten", "overwritten when sealed");
        // Its shards are whole and stay, so only the log can tell that it was refused.
        core.bucket("brief", DisasterSite.CODE);
        onFirstCommit(() -> core.catalog()
                .update(transaction -> transaction.remove(
                        core.catalog().buckets().find("brief").orElseThrow())));
        assertThatThrownBy(() -> core.putGroup("brief", Map.of("a", fresh(), "b", fresh())))
                .hasMessageContaining("bucket");
        core.bucket("brief", DisasterSite.CODE);
        keepLog();

        recoverFromKeptLog();

        assertThat(core.catalog().objects().usage("brief").objects()).isZero();
        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void groupsNewerThanTheLogAreAdoptedInTheirOrder() throws IOException {
        group("overwritten", "logged");
        plain("was plain");
        keepLog();
        for (int round = 0; round < 4; round++) {
            group("overwritten", "was plain", "new " + round, "now plain");
        }
        plain("now plain");

        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void aGroupWhoseIntentIsOpenInTheLogIsAdoptedButForTheKeysThatWereWrittenLater() throws IOException {
        group("older", "untouched");
        onFirstCommit(this::keepLog);
        group("older", "new", "overwritten");
        core.clock.advance(Duration.ofSeconds(1));
        group("overwritten", "newer");

        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void aSealedPackThatTheLogLacksBringsBackNothingThatTheLogEnded() throws IOException {
        group("deleted", "overwritten", "kept");
        plain("deleted plain");
        AtomicBoolean first = new AtomicBoolean(true);
        core.bean(Repacker.class).start();
        // The repacker has chosen them by now, and its intent comes later.
        core.bean(Repacker.class).step(_ -> {
            if (first.getAndSet(false)) {
                delete("deleted", "deleted plain");
                plain("overwritten");
                keepLog();
            }
        });
        assertThat(packs()).anyMatch(live -> live.pack().sealed() && live.pack().members() == 4);

        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertHealed();
    }

    @ParameterizedTest
    @CsvSource({"0, false", "0, true", "1, true"})
    void theLogEndsWhileMembersAreRepointed(int batchesDone, boolean sourcesCollected) throws IOException {
        group(keys(batchesDone == 0 ? 4 : TWO_BATCHES));
        plain("plain");
        packWith(batchesDone, () -> {
            delete("member 001");
            keepLog();
        });
        if (sourcesCollected) {
            core.settle();
        }

        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void aLogOlderThanWhatWasCollectedFollowsItsObjectsIntoTheirPacks() throws IOException {
        group("grouped", "overwritten", "deleted");
        plain("plain");
        delete("deleted");
        keepLog();
        core.pack();
        group("overwritten", "a", "b", "c", "d", "e");
        core.pack();
        core.settle();

        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void aLogFromBeforeTheUpgradeLosesNothingThatWasWrittenAfterItAndPacked() throws IOException {
        write(transaction -> transaction.unset(SettingTable.FORMAT));
        keepLog();
        plain("of release 1");
        StoredObject unnumbered = core.objects().require(BUCKET, "of release 1").committedAt(0);
        write(transaction -> core.bean(Namespace.class).relabel(transaction, unnumbered));
        core.pack();
        core.settle();

        recoverFromKeptLog();

        assertNothingLostOrBack();
    }

    @Test
    void withNoLogAtAllEachKeyGetsItsLastObject() throws IOException {
        group("sealed twice", "then grouped", "then plain", "a", "b", "c", "d", "e", "f", "g", "h", "i");
        core.pack();
        group("sealed twice", "j");
        core.pack();
        core.settle();
        group("then grouped", "k");
        plain("then plain");
        StoredObject before = core.objects().require(BUCKET, "sealed twice");

        recoverFromKeptLog();

        assertThat(core.objects().require(BUCKET, "sealed twice")).isEqualTo(before);
        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void aDeleteOfAThousandPartsIsTwoRowsAndTheirReleaseOutlastsTheCatalog() throws IOException {
        StoredObject three = complete(upload("large", 3));
        Blob model = core.blob(BUCKET, "large");
        StoredObject large =
                new StoredObject(BUCKET, "large", three.id(), 200_000, three.etag(), three.modified(), 1000, Map.of());
        // The further parts are rows without shards, which are enough here and cost far less.
        write(transaction -> {
            core.bean(Namespace.class).relabel(transaction, large);
            for (int part = 4; part <= 1000; part++) {
                transaction.put(partLike(model, part));
            }
        });
        int rows = core.catalog().write(transaction -> {
            core.bean(Namespace.class).remove(transaction, large);
            return transaction.changes().size();
        });
        stored.remove("large");
        assertThat(rows).isEqualTo(2);
        chore("EndedBlobs").step();
        assertThat(blobs()).hasSize(800);
        keepLog();

        recoverFromKeptLog();

        assertHoldsExactlyWhatIsStored();
        while (chore("EndedBlobs").step()) {
            assertThat(blobs().size() + core.catalog().garbage().count()).isEqualTo(1000);
        }
        assertThat(blobs()).isEmpty();
    }

    private static Blob partLike(Blob model, int part) {
        BlobLabel was = model.label();
        BlobLabel label =
                new BlobLabel(was.owner(), part, was.bucket(), was.key(), was.written(), was.etag(), Map.of());
        Footer footer = new Footer(new UUID(1, part), 0, model.geometry(), model.checksums(), 0, label);
        return Blob.of(footer, model.small(), model.slots());
    }

    private void write(Consumer<Transaction> changes) {
        core.catalog().update(changes);
    }

    /** Runs once the next write has recorded its intent. From then on no shard can be deleted. */
    private void onFirstCommit(Interlude interlude) {
        AtomicBoolean first = new AtomicBoolean(true);
        Fault fault = call -> {
            if (call == GuardedCall.COMMIT && first.getAndSet(false)) {
                interlude.run();
            }
            Fault.failing(GuardedCall.DELETE).before(call);
        };
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(fault));
    }
}
