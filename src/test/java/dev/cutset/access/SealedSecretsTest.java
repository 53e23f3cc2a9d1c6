package dev.cutset.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.Users.UserChange;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.object.Buckets;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.SecretSearch;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** Keys through an upgrade, a change of the root keys, and on two gateways. */
class SealedSecretsTest {
    private static final String SECRET = "a-secret-that-is-easy-to-find";
    private static final String OLD_ROOT = "test-secret-key";
    private static final String NEW_ROOT = "the-next-root-secret";

    private final TestClock clock = new TestClock();

    @TempDir
    Path folder;

    @Test
    void theUpgradeKeepsTheKeysOfRelease1AndLeavesNoSecretInClear() throws IOException, SQLException {
        IntStream.range(0, 10).forEach(_ -> clock.nextSeed()); // the first seeds would repeat the fixture's ids
        FileSystemUtils.copyRecursively(Path.of("src/test/resources/format/v1/data"), folder);
        try (Connection h2 = DriverManager.getConnection("jdbc:h2:file:" + folder.resolve("catalog/cutset"));
                Statement sql = h2.createStatement()) {
            sql.execute("insert into access_key values ('OLD', '" + SECRET + "', '[\"photos\"]', false, now())");
        }
        assertThat(SecretSearch.filesWith(SECRET, folder)).isNotEmpty();

        try (TestCore core = start(folder)) {
            assertThat(SecretSearch.filesWith(SECRET, folder)).isEmpty();
            assertThat(core.bean(AccessKeys.class).find("OLD").map(Credentials::secretKey))
                    .contains(SECRET);
            assertThat(List.of(may(core, "OLD", "s3:GetObject"), may(core, "OLD", "s3:PutObject")))
                    .containsExactly(true, false);

            // Written as release 1 wrote it, so that the journal has it too.
            core.catalog()
                    .update(transaction -> transaction.put(
                            new AccessKey("WRITER", SECRET, List.of("photos"), true, transaction.now())));
            assertThat(SecretSearch.filesWith(SECRET, folder.resolve("catalog/journal")))
                    .isNotEmpty();
            core.restart();
            core.settle();
            assertThat(may(core, "WRITER", "s3:PutObject")).isTrue();
        }
        assertThat(SecretSearch.filesWith(SECRET, folder)).isEmpty();
    }

    @Test
    void keysWaitUnharmedForTheRootSecretThatSealedThem() throws IOException {
        try (TestCore core = start(folder)) {
            addUser(core, "KEY");
            String token = core.bean(TemporaryKeys.class)
                    .issue(core.bean(AccessKeys.class).find("KEY").orElseThrow(), Duration.ofHours(1), null)
                    .token();

            core.restart("cutset.root.secret-key=" + NEW_ROOT, "logging.level.dev.cutset=off");
            assertThatThrownBy(() -> core.bean(AccessKeys.class).find("KEY"))
                    .hasMessageContaining("cutset.root.previous-secret-key");

            core.restart(rootSecrets(NEW_ROOT, OLD_ROOT));
            assertThat(core.bean(TemporaryKeys.class).find(token)).isPresent();

            core.restart(rootSecrets(NEW_ROOT, ""));
            assertThat(secretOf(core, "KEY")).contains(SECRET);
            assertThat(core.bean(TemporaryKeys.class).find(token)).isEmpty();
            assertThat(core.bean(AccessKeys.class).forAdminPort("test-access-key", OLD_ROOT))
                    .isEmpty();
        }
    }

    @Test
    void twoGatewaysSeeEachChangeAtOnceAndChangeTheirRootSecretInTurn() throws IOException {
        String[] settings = Postgres.shared().newDatabase().settings(Zones.backends(folder, "a1 b1 c1"));
        try (TestCore one = start(folder.resolve("one"), settings);
                TestCore two = start(folder.resolve("two"), settings)) {
            one.bucket("photos", "reed-solomon(3,2,2,1)");
            addUser(one, "KEY");
            assertThat(may(two, "KEY", "s3:GetObject")).isFalse();

            String reading =
                    "{\"Statement\": {\"Effect\": \"Allow\", \"Action\": \"s3:GetObject\", \"Resource\": \"*\"}}";
            one.bean(NamedPolicies.class).put("reading", reading);
            one.bean(UserGroups.class).put("staff", List.of("reading"));
            one.bean(Users.class).put("ann", new UserChange(null, List.of("staff"), null, null));
            assertThat(may(two, "KEY", "s3:GetObject")).isTrue();
            one.bean(NamedPolicies.class).put("reading", reading.replace("GetObject", "PutObject"));
            assertThat(may(two, "KEY", "s3:GetObject")).isFalse();
            assertThat(may(two, "KEY", "s3:PutObject")).isTrue();
            PolicyDocument denial = PolicyDocument.parseForBucket("photos", """
                    {"Statement": {"Effect": "Deny", "Principal": "*", "Action": "s3:*", "Resource": "arn:aws:s3:::photos/*"}}""");
            one.bean(Buckets.class).set("photos", BucketPermissions.POLICY, denial);
            assertThat(may(two, "KEY", "s3:PutObject")).isFalse();

            two.restart(rootSecrets(OLD_ROOT, NEW_ROOT));
            one.restart(rootSecrets(NEW_ROOT, OLD_ROOT));
            assertThat(secretOf(two, "KEY")).contains(SECRET);
            addUser(two, "MEANWHILE");
            assertThat(secretOf(one, "MEANWHILE")).contains(SECRET);
            two.restart(rootSecrets(NEW_ROOT, OLD_ROOT));
            one.restart(rootSecrets(NEW_ROOT, ""));
            assertThat(List.of(secretOf(one, "KEY"), secretOf(one, "MEANWHILE"), secretOf(two, "KEY")))
                    .containsOnly(Optional.of(SECRET));

            one.bean(AccessKeys.class).revoke("KEY");
            assertThat(secretOf(two, "KEY")).isEmpty();
        }
    }

    private TestCore start(Path dataDir, String... settings) {
        return new TestCore(dataDir, clock, _ -> {}, settings);
    }

    private static String[] rootSecrets(String current, String previous) {
        return new String[] {"cutset.root.secret-key=" + current, "cutset.root.previous-secret-key=" + previous};
    }

    private static void addUser(TestCore core, String accessKey) {
        core.bean(Users.class).put("ann", UserChange.ofPolicies());
        core.bean(AccessKeys.class).createFor("ann", new KeyRequest(accessKey, SECRET, null, null, null));
    }

    private static Optional<String> secretOf(TestCore core, String accessKey) {
        return core.bean(AccessKeys.class).find(accessKey).map(Credentials::secretKey);
    }

    private static boolean may(TestCore core, String accessKey, String action) {
        AccessRequest request = new AccessRequest(
                action,
                "photos",
                core.bean(Buckets.class).find("photos").orElse(null),
                "key",
                Optional::empty,
                RequestFacts.NONE);
        return core.bean(AccessEvaluator.class)
                .decide(
                        core.bean(AccessKeys.class)
                                .find(accessKey)
                                .orElseThrow()
                                .identity(),
                        request)
                .allowed();
    }
}
