package dev.cutset.cluster;

import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Namespace;
import dev.cutset.object.Precondition;
import dev.cutset.repair.StoreHealth;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Backends join, move and leave a running cluster of eight configured ones. */
class BackendMembershipTest extends OnFreshCluster {

    @Test
    void anAddedBackendTakesWritesAtOnceAndOutlastsARestart() throws IOException {
        assertThat(add("new").state()).isEqualTo(BackendState.UP);
        storeSeveral(12);
        assertThat(filesOn("new")).isNotEmpty();

        core.restartServices();
        assertThat(names()).endsWith("b8", "new");
        assertThat(core.bean(Cluster.class).client("new").orElseThrow().zone()).isEqualTo("rack 2");
        assertHealed();
    }

    @Test
    void aWrongUrlAUsedDiskOrADuplicateIsRefusedAndChangesNothing() throws IOException {
        storeSeveral(4);
        Path foreign = Files.createDirectory(folder("foreign"));
        Files.write(foreign.resolve("cutset-backend"), new IdentityMarker(new UUID(1, 1), 1, "x").encode());
        Path link = Files.createSymbolicLink(core.dataDir.resolve("link"), core.folderOf("b2"));
        Path shard = filesOn("b1").getFirst();
        Path unmarked = folder("unmarked").resolve(core.folderOf("b1").relativize(shard));
        Files.createDirectories(unmarked.getParent());
        Files.copy(shard, unmarked);
        Path file = Files.createFile(folder("file"));

        assertRefused("a/b", url("new"), "must be up to 63 letters");
        assertRefused("new", "ftp://host/disk", "url is ftp://host/disk, but must look like");
        assertRefused("new", "http://127.0.0.1/", "must name a node and one of its disks");
        assertRefused("new", "file:disk", "from the root");
        assertRefused("new", "s3://bucket/prefix", "needs keys");
        assertRefused("new", url("new") + "\n", "one line");
        assertRefused("new", url("no/such"), "there is no directory");
        assertRefused("new", "file:" + file, file.toString());
        assertRefused("b1", url("new"), "There is a backend b1 already");
        assertRefused("new", url("b2") + "/", "The backend b2 is at");
        assertRefused("new", url("b2/shards"), "The backend b2 is at");
        assertRefused("new", "file:" + link, "holds the disk of the backend b2");
        assertRefused("new", url("foreign"), "another cluster");
        assertRefused("new", url("unmarked"), "holds shards");

        assertThat(names()).hasSize(8);
        assertThat(folder("new")).doesNotExist();
        assertThat(folder("unmarked").resolve("cutset-backend")).doesNotExist();
        assertAllReadable();
    }

    @Test
    void aBackendIsForgottenOnlyOnceItIsDrainedAndCanThenJoinAgain() throws IOException {
        storeSeveral(8);
        int number = disk("b8").number();
        assertThatThrownBy(() -> membership().forget("b8")).hasMessageContainingAll("still holds shards", "Drain it");
        orders().drain("b8");
        assertThatThrownBy(() -> membership().forget("b8")).hasMessageContaining("Wait until it is drained");
        settleLater();

        membership().forget("b8");
        core.restartServices();
        core.settle();
        assertThat(names()).hasSize(7).doesNotContain("b8");
        assertThat(core.catalog().disks().all()).hasSize(7);
        assertThat(core.catalog().settings().startingWith("drain.")).isEmpty();
        assertHealed();

        assertThat(add("b8").number()).isGreaterThan(number);
        core.restartServices();
        assertThat(disk("b8").state()).isEqualTo(BackendState.UP);
    }

    @Test
    void aFailedBackendIsForgottenOnceRebuiltAndItsGarbageWithIt() throws IOException {
        add("new");
        storeSeveral(12);
        orders().fail("new");
        assertThatThrownBy(() -> membership().forget("new")).hasMessageContaining("until they have been rebuilt");
        settleLater();
        assertThat(core.catalog().garbage().count()).isPositive();

        membership().forget("new");
        settleLater();
        assertThat(core.catalog().garbage().count()).isZero();
        assertThat(core.catalog().settings().find("backends").orElseThrow().content())
                .doesNotContain("new");
        assertThat(core.catalog().disks().all()).noneMatch(disk -> disk.name().equals("new"));
        assertThat(health()).matches(StoreHealth::isHealthy);
        assertRefused("new", url("new"), "holds shards from when it was new");
    }

    @Test
    void aShardThatLandsOnAForgottenDiskIsRebuilt() throws IOException {
        byte[] content = bytes(1, 20_000);
        try (PendingBlob pending = core.beginPut(BUCKET, "late", new UUID(1, 2), content, core.clock.instant())) {
            String holder = core.backendOf(pending.blob(), 0);
            orders().fail(holder);
            membership().forget(holder);
            StoredObject object = StoredObject.of(pending.blob().label(), content.length);
            pending.commit(
                    new Prefetch(),
                    transaction -> core.bean(Namespace.class).put(transaction, object, Precondition.NONE));
        }
        assertThat(health().queuedBlobs()).isEqualTo(1);

        settleLater();
        assertThat(health()).matches(StoreHealth::isHealthy);
        assertThat(core.get(BUCKET, "late")).isEqualTo(content);
    }

    @Test
    void aBackendFollowsItsDiskToAnotherUrlOrGetsAnEmptyOneThere() throws IOException {
        storeSeveral(8);
        assertThatThrownBy(() -> membership().replaceAt("b1", url("spare"), null))
                .hasMessageContaining("Drain it or fail it first");

        int number = disk("b1").number();
        Files.move(folder("b1"), folder("elsewhere"));
        assertThat(membership().replaceAt("b1", url("elsewhere"), null).number())
                .isEqualTo(number);
        core.restartServices();
        assertHealed();
        assertThat(core.catalog().repairs().count()).isZero();

        Disks.wipe(folder("b2"));
        orders().fail("b2");
        assertThat(membership().replaceAt("b2", url("spare"), "rack 2").state()).isEqualTo(BackendState.UP);
        settleLater();
        assertThat(core.folderOf("b2")).isEqualTo(folder("spare"));
        assertHealed();
    }

    @Test
    void addedAndForgottenBackendsOutlastTheCatalogAndItsLog() throws IOException {
        List.of("c1", "c2", "c3", "c4", "c5", "c6").forEach(this::add);
        storeSeveral(10);
        orders().drain("b1");
        settleLater();
        membership().forget("b1");
        core.settle();
        storeSeveral(4); // which the log never hears of
        List<String> before = names();

        recover();
        assertThat(names()).isEqualTo(before);
        assertHealed();

        core.close();
        for (String name : before) {
            for (Path file : logFilesOf(name)) {
                Files.delete(file);
            }
        }
        recover();
        assertThat(names()).containsAll(before);
        assertAllReadable();
        assertThat(health()).matches(StoreHealth::isHealthy);
    }

    private List<Path> logFilesOf(String backend) throws IOException {
        try (Stream<Path> files = Files.list(folder(backend).resolve("log"))) {
            return files.filter(file -> !file.endsWith("backends")).toList();
        }
    }

    private void recover() throws IOException {
        core.close();
        Disks.wipe(core.dataDir.resolve("catalog"));
        core.restart("cutset.recover=true");
    }

    private void assertRefused(String name, String url, String cause) {
        assertThatThrownBy(() -> membership().add(name, url, null))
                .isInstanceOf(RefusedOrderException.class)
                .hasMessageContaining(cause);
    }

    private Disk add(String name) {
        return membership().add(name, url(name), "rack 2");
    }

    private Path folder(String name) {
        return core.dataDir.resolve("backends").resolve(name);
    }

    private String url(String name) {
        return "file:" + folder(name);
    }

    private List<String> names() {
        return core.bean(Cluster.class).clients().stream()
                .map(BackendClient::name)
                .toList();
    }

    private BackendMembership membership() {
        return core.bean(BackendMembership.class);
    }
}
