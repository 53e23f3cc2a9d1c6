package dev.cutset.maintenance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PackMaintenanceTest extends OnFreshCluster {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theScrubFindsRotWhereNoReadOfAMemberWould(boolean sealed) throws IOException {
        Blob pack = pack(sealed, "a", "b", "c");
        Disks.flipBit(core.fileOf(pack, 5), 10);

        ScrubStatus status = core.scrub();

        assertThat(status.corruptShards()).isOne();
        assertThat(status.unclaimedShards()).isZero();
        assertHealed();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDrainMovesAPackAndTouchesNoObject(boolean sealed) throws IOException {
        String name = core.backendOf(pack(sealed, "a", "b", "c"), 0);
        List<StoredObject> before = objects();

        orders().drain(name);
        core.settle();

        assertThat(core.bean(Drains.class).progress(name).orElseThrow().shardsLeft())
                .isZero();
        assertThat(filesOn(name)).isEmpty();
        assertThat(objects()).isEqualTo(before);
        assertHealed();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUnclaimedPackIsImportedFromKShardsAndReplacesNoObject(boolean sealed) throws IOException {
        Blob pack = pack(sealed, "free", "taken");
        StoredObject taken = core.objects().require(BUCKET, "taken");
        stored.put("lost+found/" + taken.id() + "/0", stored.get("taken"));
        forget(pack);
        Files.delete(core.fileOf(pack, 0));
        Files.delete(core.fileOf(pack, 3));
        store("taken", 10);
        assertThat(core.scrub().unclaimedShards()).isEqualTo(4);

        assertThat(unclaimed().adopt(pack.id())).isEqualTo("Imported 2 of the pack's 2 objects into bucket.");

        core.settle();
        assertThat(objects()).map(StoredObject::key).containsExactlyElementsOf(stored.keySet());
        assertHealed();
    }

    @Test
    void anUnclaimedPackOfCopiesIsRefusedAndCanBeDeleted() throws IOException {
        Blob copies = unclaimedCopyOf(pack(false, "a", "b"));
        core.scrub();

        assertThatThrownBy(() -> unclaimed().adopt(copies.id())).hasMessageContaining("has every object");
        assertThat(unclaimed().delete(copies.id())).isEqualTo(6);

        core.settle();
        assertHealed();
    }

    @Test
    void anUnclaimedPackOfCopiesStandsInForOriginalsThatAreGone() throws IOException {
        Blob group = pack(false, "a", "b");
        Blob copies = unclaimedCopyOf(group);
        for (int index = 0; index < 6; index++) {
            Files.delete(core.fileOf(group, index));
        }
        core.scrub();

        assertThat(unclaimed().adopt(copies.id())).startsWith("Imported 2 of");

        core.settle();
        assertThat(objects()).hasSize(2);
        assertHealed();
    }

    private Blob pack(boolean sealed, String... keys) throws IOException {
        for (String key : keys) {
            stored.put(key, Samples.bytes(key.hashCode(), 2000));
        }
        core.putGroup(BUCKET, stored);
        if (sealed) {
            core.pack();
            core.settle();
        }
        return core.blob(BUCKET, keys[0]);
    }

    /** Seals the group, and takes the catalog back to before that. */
    private Blob unclaimedCopyOf(Blob group) throws IOException {
        List<StoredObject> before = objects();
        core.pack();
        Blob sealed = core.blob(BUCKET, before.getFirst().key());
        forget(sealed);
        core.catalog().update(transaction -> {
            core.catalog().garbage().ofBlobs(List.of(group.id())).forEach(transaction::remove);
            transaction.put(group);
            transaction.put(Pack.of(group.label()));
            before.forEach(transaction::put);
        });
        return sealed;
    }

    /** As a catalog does that has missed it. */
    private void forget(Blob pack) {
        core.catalog().update(transaction -> {
            objects().forEach(transaction::remove);
            transaction.remove(Pack.of(pack.label()));
            transaction.remove(pack);
        });
    }

    private List<StoredObject> objects() {
        return core.catalog().objects().after(BUCKET, "", 100);
    }

    private UnclaimedShards unclaimed() {
        return core.bean(UnclaimedShards.class);
    }
}
