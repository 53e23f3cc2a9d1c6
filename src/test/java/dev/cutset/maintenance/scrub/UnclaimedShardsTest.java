package dev.cutset.maintenance.scrub;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UnclaimedShardsTest extends OnFreshCluster {
    @Test
    void areListedAndLeftAloneUntilTheAdministratorDeletesThem() throws IOException {
        storeSeveral(3);
        Blob blob = store("forgotten", 20_000);
        List<String> backends = IntStream.range(0, 6)
                .mapToObj(index -> core.backendOf(blob, index))
                .sorted()
                .toList();
        forget(blob);

        assertThat(core.scrub().unclaimedShards()).isEqualTo(6);
        settleLater();

        assertThat(unclaimed().list())
                .containsExactly(new UnclaimedBlob(blob.id(), BUCKET, "forgotten", 20_000, backends));
        assertThat(Disks.shardFiles(core.dataDir)).hasSize(24);
        assertThat(unclaimed().delete(blob.id())).isEqualTo(6);
        core.settle();
        assertThat(unclaimed().list()).isEmpty();
        assertHealed();
    }

    @Test
    void areImportedWithTheirETagDateAndMetadataFromKShards() throws IOException {
        byte[] content = Samples.bytes(1, 20_000);
        StoredObject before = core.objects()
                .put(BUCKET, "forgotten", content.length, new ByteArrayInputStream(content), Map.of("a", "b"));
        Blob blob = core.blob(BUCKET, "forgotten");
        Files.delete(core.fileOf(blob, 0));
        Files.delete(core.fileOf(blob, 3));
        forget(blob);
        core.scrub();

        assertThat(unclaimed().adopt(blob.id())).isEqualTo("Imported as bucket/forgotten.");

        stored.put("forgotten", content);
        core.settle();
        assertThat(core.objects().require(BUCKET, "forgotten"))
                .usingRecursiveComparison()
                .ignoringFields("id", "sequence")
                .isEqualTo(before);
        assertHealed();
    }

    @Test
    void anImportReplacesNoObject() throws IOException {
        Blob blob = store("key", 20_000);
        stored.put("lost+found/" + blob.owner() + "/0", stored.get("key"));
        forget(blob);
        store("key", 30_000);
        core.scrub();

        assertThat(unclaimed().adopt(blob.id())).contains("lost+found/");
        assertHealed();
    }

    @Test
    void anImportFromTooFewShardsIsRefusedAndChangesNothing() throws IOException {
        Blob blob = store("key", 20_000);
        for (int index = 0; index < 3; index++) {
            Files.delete(core.fileOf(blob, index));
        }
        forget(blob);
        core.scrub();

        assertThatThrownBy(() -> unclaimed().adopt(blob.id()))
                .hasMessage("The blob needs 4 shards, and 3 can be read.");
        assertThat(unclaimed().list()).hasSize(1);
        assertThat(blobs()).isEmpty();
    }

    @Test
    void aStrayCopyIsDeletedWithoutTheShardsOfItsBlob() throws IOException {
        Blob blob = store("key", 20_000);
        copyToASpareBackend(blob, 2);
        core.scrub();

        assertThatThrownBy(() -> unclaimed().adopt(blob.id())).hasMessageContaining("replace none that it lacks");
        assertThat(unclaimed().delete(blob.id())).isEqualTo(1);
        core.settle();
        assertHealed();
        assertThatThrownBy(() -> unclaimed().delete(blob.id())).isInstanceOf(RefusedOrderException.class);
    }

    @Test
    void aStrayCopyCanSaveAnUnreadableObject() throws IOException {
        Blob blob = store("key", 20_000);
        copyToASpareBackend(blob, 2);
        for (int index = 0; index < 3; index++) {
            Files.delete(core.fileOf(blob, index));
        }
        core.scrub();
        assertThat(health().unreadableObjects()).isEqualTo(1);

        assertThat(unclaimed().adopt(blob.id())).isEqualTo("Gave bucket/key back 1 of its shards.");

        settleLater();
        assertHealed();
    }

    @Test
    void writesInFlightAndGarbageAreClaimed() throws IOException {
        store("read", 20_000);

        try (ObjectReader _ = core.objects().open(BUCKET, "read");
                PendingBlob _ = core.beginPut(BUCKET, "written", new UUID(1, 1), new byte[10], core.clock.instant())) {
            core.objects().delete(BUCKET, "read", Precondition.NONE);

            assertThat(core.scrub().unclaimedShards()).isZero();
            assertThat(Disks.shardFiles(core.dataDir)).hasSize(12);
        }
    }

    @Test
    void theListIsBounded() throws IOException {
        Path folder = Files.createDirectories(core.folderOf("b1").resolve("shards/00"));
        for (int i = 0; i < 1100; i++) {
            Files.createFile(folder.resolve(new ShardId(new UUID(0, i), 0, 0).toString()));
        }

        assertThat(core.scrub().unclaimedShards()).isEqualTo(1100);
        assertThat(unclaimed().list()).hasSize(1000);
        assertThat(unclaimed().delete(new UUID(0, 0))).isEqualTo(1);
    }

    private void copyToASpareBackend(Blob blob, int index) throws IOException {
        Disk spare = core.catalog().disks().all().stream()
                .filter(disk -> blob.slots().stream().noneMatch(slot -> slot.disk() == disk.number()))
                .findFirst()
                .orElseThrow();
        Path copy = core.fileOf(blob.withSlots(List.of(new Slot(index, spare.number(), 0, false))), index);
        Files.createDirectories(copy.getParent());
        Files.copy(core.fileOf(blob, index), copy);
    }

    /** As a catalog does that has lost an entry. */
    private void forget(Blob blob) {
        StoredObject object = core.objects().require(BUCKET, blob.label().key());
        stored.remove(blob.label().key());
        core.catalog().update(transaction -> {
            transaction.remove(blob);
            transaction.remove(object);
        });
    }

    private UnclaimedShards unclaimed() {
        return core.bean(UnclaimedShards.class);
    }
}
