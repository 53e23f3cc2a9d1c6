package dev.cutset.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.AdminRole;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.CorsRules;
import dev.cutset.access.Credentials;
import dev.cutset.access.Users;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.BucketTags;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.RuleFilter;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import dev.cutset.testing.Disks;
import dev.cutset.testing.VersionedBucket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** A data folder that release 2 wrote. Every later release must pass this test, with neither it nor the folder changed. */
class FormatVersion2Test {
    private static final Path FIXTURE = Path.of("src/test/resources/format/v2");

    private Path folder;
    private List<String> expected;

    @BeforeEach
    void copy(@TempDir Path temporary) throws IOException {
        folder = temporary;
        FileSystemUtils.copyRecursively(FIXTURE.resolve("data"), folder);
        expected = Files.readAllLines(FIXTURE.resolve("versions.tsv"));
    }

    @Test
    void opensReadsAndRebuildsEveryShard() throws IOException {
        try (TestCore core = new TestCore(folder, Format2Contents.MASTER_KEY)) {
            assertAllThere(core);
            assertThat(core.catalog().packs().after(null, 100))
                    .map(live -> live.pack().sealed())
                    .contains(true, false);
            List<Path> original = Disks.shardFiles(folder);

            for (int i = 1; i <= 8; i++) {
                Disks.wipe(core.folderOf("b" + i));
                core.bean(BackendOrders.class).replace("b" + i);
                core.settle();
                assertThat(core.bean(HealthAssessor.class).health()).matches(StoreHealth::isHealthy);
            }

            assertThat(Disks.shardFiles(folder)).hasSameSizeAs(original).doesNotContainAnyElementsOf(original);
            assertThat(FixtureVersion.everythingIn(core)).isEqualTo(expected);
            ScrubStatus scrub = core.scrub();
            assertThat(scrub.checkedBytes()).isPositive().isEqualTo(scrub.totalBytes());
            assertThat(scrub.unclaimedShards()).isZero();
        }
    }

    @Test
    void opensFromTheJournalAlone() throws IOException {
        Files.delete(folder.resolve("catalog/cutset.mv.db"));
        try (TestCore core = new TestCore(folder, Format2Contents.MASTER_KEY)) {
            assertAllThere(core);
        }
    }

    @Test
    void opensFromTheBackendsAlone() throws IOException {
        Disks.wipe(folder.resolve("catalog"));
        try (TestCore core = new TestCore(folder, Format2Contents.MASTER_KEY, "cutset.recover=true")) {
            assertAllThere(core);

            Upload open =
                    core.catalog().uploads().from("encrypted", new byte[0], 9).getFirst();
            core.bean(Uploads.class)
                    .complete(open, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);
            assertThat(core.get("encrypted", "unfinished")).asString().isEqualTo("the only part");
        }
    }

    private void assertAllThere(TestCore core) throws IOException {
        assertThat(FixtureVersion.everythingIn(core)).isEqualTo(expected);
        assertLocks(core);
        assertUsers(core);
        assertSettings(core);
    }

    private static void assertLocks(TestCore core) {
        VersionedBucket locked = new VersionedBucket(core, "locked");
        assertThat(locked.listed())
                .filteredOn(version -> !version.isMarker())
                .hasSize(4)
                .allSatisfy(locked::assertLocked);
        assertThat(BucketVersioning.of(bucket(core, "locked")).lock().defaultRetention())
                .isEqualTo(new DefaultRetention(RetentionMode.COMPLIANCE, 0, 10));
        assertThat(BucketVersioning.of(bucket(core, "versions")).state()).isEqualTo(VersioningState.SUSPENDED);
    }

    private static void assertUsers(TestCore core) {
        AccessKeys keys = core.bean(AccessKeys.class);
        Credentials alice = keys.find("alice-access-key").orElseThrow();
        assertThat(alice.secretKey()).isEqualTo("alice-secret-key");
        assertThat(alice.role()).isEqualTo(AdminRole.READ_ONLY);
        assertThat(mayGet(core, alice, "versions", "key")).isTrue();
        assertThat(mayGet(core, alice, "locked", "held")).isFalse();
        assertThat(core.bean(Users.class).require("bob").policies()).containsExactly("readwrite");
        assertThat(keys.find("bob-access-key")).as("the key of a disabled user").isEmpty();
    }

    private static void assertSettings(TestCore core) {
        Bucket bucket = bucket(core, "settings");
        assertThat(BucketPermissions.ownerOf(bucket)).isEqualTo("alice");
        assertThat(mayGet(core, Credentials.ANONYMOUS, "settings", "public/key"))
                .isTrue();
        assertThat(mayGet(core, Credentials.ANONYMOUS, "settings", "key")).isFalse();
        assertThat(BucketTags.of(bucket)).isEqualTo(Map.of("team", "Zürich"));
        assertThat(bucket.get(BucketQuotas.BYTES)).contains(1_000_000L);
        assertThat(bucket.get(CorsRules.SETTING)
                        .orElseThrow()
                        .ruleFor("https://www.example.com", "GET", List.of("range")))
                .isPresent();
        assertThat(core.bean(Lifecycles.class).of("settings").orElseThrow().rules())
                .containsExactly(new LifecycleRule(
                        "logs",
                        true,
                        RuleFilter.ofPrefix("logs/"),
                        CurrentExpiry.afterDays(30),
                        new NoncurrentExpiry(7, 2),
                        3));
        assertThat(bucket(core, "encrypted").get(DefaultEncryption.SETTING).map(DefaultEncryption::scheme))
                .contains(EncryptionScheme.SSE_S3);
    }

    private static boolean mayGet(TestCore core, Credentials sender, String bucket, String key) {
        AccessRequest request = new AccessRequest(
                "s3:GetObject", bucket, bucket(core, bucket), key, Optional::empty, RequestFacts.NONE);
        return core.bean(AccessEvaluator.class)
                .decide(sender.identity(), request)
                .allowed();
    }

    private static Bucket bucket(TestCore core, String name) {
        return core.bean(Buckets.class).require(name);
    }
}
