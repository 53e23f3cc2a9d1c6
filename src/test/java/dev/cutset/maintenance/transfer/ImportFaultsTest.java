package dev.cutset.maintenance.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.CorsRules;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.access.Users.UserSummary;
import dev.cutset.blob.Md5;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.maintenance.transfer.ImportReport.ImportState;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.lifecycle.LifecycleConfiguration;
import dev.cutset.object.lifecycle.LifecycleJob;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.s3.controller.ImportVocabulary;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

/** Imports from a source that misbehaves, into a store whose clients write meanwhile. The clock moves only when told to. */
class ImportFaultsTest {
    private static final String SECRET = "the-secret-of-the-source";
    private static final Instant OLD = Instant.parse("2020-02-03T04:05:06.789Z");
    private static final int LARGE = 200_000;

    @TempDir
    static Path data;

    private static TestCore core;
    private ScriptedSource source;
    private String bucket;

    @BeforeAll
    static void startCore() {
        core = new TestCore(data, new TestClock(), beans -> beans.registerBean(ImportVocabulary.class));
    }

    @AfterAll
    static void stopCore() {
        core.close();
    }

    @BeforeEach
    void startSource() throws IOException {
        source = new ScriptedSource();
        bucket = source.bucket;
    }

    @AfterEach
    void checkThatTheSourceWasOnlyRead() {
        core.bean(Imports.class).list().stream()
                .filter(left -> left.state() == ImportState.RUNNING)
                .forEach(left -> core.bean(Imports.class).cancel(left.id()));
        source.close();
        assertThat(source.methods).isSubsetOf("GET", "HEAD");
    }

    @Test
    void versionsKeepTheSourcesOrderWhateverTheirDatesAndAreKnownAgainByTheirOpaqueIds() throws IOException {
        source.enableVersioning();
        List<String> history = List.of("one", "-", "two", "three", "-", "-", "four");
        for (int i = 0; i < history.size(); i++) {
            source.put("a/../b //+%ü", OLD.minusSeconds(i), history.get(i).equals("-") ? null : text(history.get(i)));
        }
        source.put("gone", OLD, null);

        ImportReport first = run();
        ImportReport second = run();

        assertThat(historyOf("a/../b //+%ü")).isEqualTo(history);
        assertThat(historyOf("gone")).containsExactly("-");
        assertThat(List.of(first.objects(), first.markers(), first.bytes())).containsExactly(4L, 4L, 15L);
        assertThat(List.of(second.objects(), second.markers(), second.unchanged()))
                .containsExactly(0L, 0L, 8L);
        assertThat(source.downloads).hasSize(4);
    }

    @ParameterizedTest
    @ValueSource(ints = {10, LARGE})
    void bytesThatContradictTheirDigestAreListedAndNeverStored(int size) throws IOException {
        byte[] bytes = Samples.bytes(1, size);
        source.put("bad-etag", OLD, bytes, Md5.hexOf(text("other")), Map.of());
        source.put("bad-checksum", OLD, bytes, "opaque", Map.of("x-amz-checksum-crc32", "AAAAAA=="));
        source.put("no-digest", OLD, bytes, "opaque", Map.of());
        source.put("sound", OLD, bytes);

        ImportReport report = run();

        assertThat(report.problems())
                .extracting(ImportProblem::key, problem -> problem.reason().replaceAll(".* their ", ""))
                .containsExactlyInAnyOrder(tuple("bad-etag", "ETag."), tuple("bad-checksum", "checksum."));
        assertThat(core.catalog().objects().after(bucket, "", 10))
                .extracting(StoredObject::key)
                .containsExactly("no-digest", "sound");
        assertThat(List.of(report.objects(), report.unverified())).containsExactly(2L, 1L);
        assertThat(core.get(bucket, "sound")).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(ints = {10, LARGE})
    void anAnswerThatBreaksOffIsFetchedAgain(int size) throws IOException {
        byte[] bytes = Samples.bytes(2, size);
        source.put("key", OLD, bytes);
        AtomicBoolean broken = new AtomicBoolean();
        source.interference = (key, exchange) -> {
            if (!key.equals("key") || broken.getAndSet(true)) {
                return false;
            }
            exchange.getResponseHeaders().set("ETag", Md5.hexOf(bytes));
            exchange.sendResponseHeaders(200, size);
            exchange.getResponseBody().write(bytes, 0, size / 2);
            exchange.getResponseBody().flush();
            throw new IOException("cut off");
        };

        assertThat(run().problems()).isEmpty();
        assertThat(core.get(bucket, "key")).isEqualTo(bytes);
    }

    @Test
    void partsThatTheSourceDoesNotTellAreReportedAndTheETagIsKept() throws IOException {
        String etag = Md5.hexOf(text("parts")) + "-3";
        source.put("key", OLD, Samples.bytes(3, LARGE), etag, Map.of());

        ImportReport report = run();

        assertThat(report.problems()).singleElement().asString().contains("other parts");
        assertThat(report.unverified()).isOne();
        assertThat(core.objects().require(bucket, "key").etag()).isEqualTo(etag);
        assertThat(core.get(bucket, "key")).isEqualTo(Samples.bytes(3, LARGE));
    }

    @ParameterizedTest
    @ValueSource(ints = {10, LARGE})
    void aWriteThatArrivesDuringTheDownloadIsKept(int size) throws IOException {
        source.put("contested", OLD, Samples.bytes(4, size));
        source.put("neighbour", OLD, text("theirs"));
        writeHereDuringTheDownloadOf("contested");

        ImportReport report = run();

        assertThat(historyOf("contested")).containsExactly("local");
        assertThat(historyOf("neighbour")).containsExactly("theirs");
        assertThat(report.problems())
                .containsExactly(new ImportProblem(bucket, "contested", null, "A newer write here was kept."));
        assertThat(report.objects()).isOne();
    }

    @Test
    void versionsGoBeneathANewerLocalOne() throws IOException {
        source.enableVersioning();
        Stream.of("one", "two", "three").forEach(content -> source.put("key", OLD, text(content)));
        source.put("key", OLD, null);
        writeHereDuringTheDownloadOf("key");

        assertThat(run().problems()).isEmpty();
        assertThat(historyOf("key")).containsExactly("one", "two", "three", "-", "local");
        assertThat(core.get(bucket, "key")).isEqualTo(text("local"));
    }

    @Test
    void aMarkerFromALifecycleRuleHidesOnlyWhatHadExpired() throws IOException {
        source.enableVersioning();
        source.settings.put(
                "lifecycle",
                "<LifecycleConfiguration><Rule><ID>old</ID><Status>Enabled</Status><Filter><Prefix></Prefix></Filter>"
                        + "<Expiration><Days>30</Days></Expiration></Rule></LifecycleConfiguration>");
        source.put("key", OLD, text("one"));
        source.put("written here", OLD, text("one"));
        run();
        core.put(bucket, "written here", text("local"));
        core.objects().delete(bucket, KeyDeletion.byLifecycle("written here", null));
        source.put("written here", OLD.plusSeconds(1), text("two"));
        source.put("key", core.clock.instant(), text("two"));
        stepUntil(() -> {
            core.clock.advance(Duration.ofHours(1));
            core.bean(LifecycleJob.class).step();
            return core.catalog().objects().find(bucket, "key").isEmpty();
        });

        assertThat(run().problems()).isEmpty();
        assertThat(historyOf("key")).containsExactly("one", "-", "two");
        assertThat(historyOf("written here")).containsExactly("one", "two", "local", "-");
    }

    @Test
    void versionsGoBeneathAWriteFromBeforeVersioningToo() throws IOException {
        core.bean(Buckets.class).create(bucket);
        core.put(bucket, "key", text("local"));
        source.enableVersioning();
        Stream.of("one", "two").forEach(content -> source.put("key", OLD, text(content)));

        assertThat(run().problems()).isEmpty();
        assertThat(historyOf("key")).containsExactly("one", "two", "local");
        assertThat(core.objects().require(bucket, "key").versionId()).isEqualTo(VersionId.NULL);
    }

    @Test
    void nobodyGainsARightByAnImportOfUsers() throws IOException {
        Users users = core.bean(Users.class);
        users.put("taken", UserChange.ofPolicies("readwrite"));
        core.bean(AccessKeys.class).createFor("taken", KeyRequest.GENERATED);
        String account = "{\"secretKey\": \"" + SECRET + "\", \"status\": \"enabled\"}";
        String key = "{\"parent\": \"%s\", \"secretKey\": \"" + SECRET
                + "\", \"status\": \"on\", \"claims\": {\"parent\": \"\"%s}}";

        IamImportReport report = core.bean(MinioIamImport.class)
                .read(zipOf(Map.of(
                        "users",
                        "{\"fenced\": " + account + ", \"taken\": " + account + "}",
                        "user_mappings",
                        "{\"fenced\": {\"policy\": \"readwrite,fence\"}, \"taken\": {\"policy\": \"readwrite\"}}",
                        "policies",
                        """
        {"readwrite": {"Statement": [{"Effect": "Allow", "Action": ["s3:*"], "Resource": ["arn:aws:s3:::*"]}]},
         "fence": {"Statement": [{"Effect": "Deny", "Action": ["s3:*"], "Resource": ["arn:aws:s3:::*"],
                                  "Condition": {"StringEquals": {"jwt:groups": ["guests"]}}}]}}""",
                        "svcaccts",
                        "{\"of-taken\": " + key.formatted("taken", "") + ", \"of-ldap\": "
                                + key.formatted("someone", ", \"ldapUser\": \"x\"") + "}")));

        assertThat(users.list())
                .extracting(UserSummary::name, UserSummary::enabled)
                .containsExactly(tuple("fenced", false), tuple("taken", true));
        assertThat(Stream.of("fenced", "taken", "of-taken", "of-ldap").map(core.bean(AccessKeys.class)::find))
                .allMatch(Optional::isEmpty);
        assertThat(report.problems())
                .hasSize(5)
                .asString()
                .contains("policy fence", "fenced is disabled", "user taken", "of-taken", "of-ldap")
                .doesNotContain(SECRET);
    }

    private static InputStream zipOf(Map<String, String> files) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
            for (Map.Entry<String, String> file : files.entrySet()) {
                zip.putNextEntry(new ZipEntry("iam-assets/" + file.getKey() + ".json"));
                zip.write(text(file.getValue()));
            }
        }
        return new ByteArrayInputStream(bytes.toByteArray());
    }

    @Test
    void aKeyThatTheListingBeginsAnewKeepsItsOrder() throws IOException {
        source.enableVersioning();
        Stream.of("one", "two", "three", "four").forEach(content -> source.put("key", OLD, text(content)));
        AtomicBoolean changed = new AtomicBoolean();
        source.interference = (_, exchange) -> {
            if (String.valueOf(exchange.getRequestURI()).contains("version-id-marker") && !changed.getAndSet(true)) {
                source.remove("key", "opaque.2");
                source.put("key", OLD, text("five"));
            }
            return false;
        };

        assertThat(run().problems()).isEmpty();
        assertThat(historyOf("key")).containsExactly("one", "three", "four", "five");
    }

    @Test
    void aSecondRunPutsAVersionThatWasRefusedInItsPlace() throws IOException {
        source.enableVersioning();
        Stream.of("one", "two", "three").forEach(content -> source.put("key", OLD, text(content)));
        source.interference =
                (_, exchange) -> String.valueOf(exchange.getRequestURI()).contains("versionId=opaque.2")
                        && ScriptedSource.refuse(exchange, 403, "AccessDenied");

        assertThat(run().problems()).extracting(ImportProblem::versionId).containsExactly("opaque.2");
        assertThat(historyOf("key")).containsExactly("one", "three");

        source.interference = (_, _) -> false;
        assertThat(run().objects()).isOne();
        assertThat(historyOf("key")).containsExactly("one", "two", "three");
    }

    @Test
    void anOverwriteAtTheSourceWithinOneSecondIsFollowed() throws IOException {
        source.put("key", OLD, text("one"));
        run();
        source.put("key", OLD, text("two"));

        assertThat(run().problems()).isEmpty();
        assertThat(historyOf("key")).containsExactly("two");
    }

    @Test
    void aQuotaRefusesOnlyWhatDoesNotFit() {
        core.bean(Buckets.class).create(bucket);
        core.bean(BucketQuotas.class).set(bucket, 100L);
        source.put("a", OLD, new byte[40]);
        source.put("b", OLD, new byte[500]);
        source.put("c", OLD, new byte[40]);

        ImportReport report = run();

        assertThat(report.problems()).singleElement().asString().contains("key=b", "quota");
        assertThat(report.bytes()).isEqualTo(80);
    }

    @Test
    void anOutageIsShownAndWaitedOutAndCostsNoObject() {
        source.put("key", OLD, text("bytes"));
        AtomicBoolean down = new AtomicBoolean();
        source.interference = (key, exchange) -> {
            down.compareAndSet(false, key.equals("key"));
            return down.get() && ScriptedSource.refuse(exchange, 503, "SlowDown");
        };
        UUID id = start(null);
        stepUntil(() -> {
            core.clock.advance(Duration.ofSeconds(1));
            return report(id).waitingFor().contains("503");
        });
        source.interference = (_, _) -> false;

        assertThat(finish(id))
                .extracting(ImportReport::objects, ImportReport::problemCount, ImportReport::waitingFor)
                .containsExactly(1L, 0L, "");
    }

    @Test
    void keysThatStopWorkingFailTheImportOnce() {
        Stream.of("a", "b", "c", "d").forEach(key -> source.put(key, OLD, text(key)));
        source.interference = (key, exchange) ->
                key.length() == 1 && !key.equals("/") && ScriptedSource.refuse(exchange, 403, "InvalidAccessKeyId");

        ImportReport report = end(start(null));

        assertThat(report.state()).isEqualTo(ImportState.FAILED);
        assertThat(report.failure()).contains("InvalidAccessKeyId");
        assertThat(report.problems()).isEmpty();
    }

    @Test
    void theRateLimitHoldsAndARestartGoesOnWithExactCountsAndASealedSecret() throws IOException {
        for (int i = 10; i < 70; i++) {
            source.put("key" + i, OLD, Samples.bytes(i, 1000));
        }
        UUID id = start(10_000L, 1);
        // The clock stands, so there is only the first tenth of a second's allowance, and one read beyond it.
        stepUntil(() -> source.downloads.size() == 3);
        await().during(Duration.ofMillis(200)).until(() -> source.downloads.size() == 3);
        stepUntil(() -> {
            core.clock.advance(Duration.ofMillis(100));
            return report(id).objects() >= 39;
        });
        assertThat(storedSettings()).contains("access-of-the-source").doesNotContain(SECRET);

        core.bean(ImportRunner.class).stop();
        core.restartServices();
        long before = report(id).objects();
        source.downloads.clear();
        stepUntil(() -> {
            core.clock.advance(Duration.ofMillis(100));
            return report(id).state() == ImportState.DONE;
        });

        assertThat(report(id))
                .extracting(ImportReport::objects, ImportReport::bytes, ImportReport::unchanged)
                .containsExactly(60L, 60_000L, 0L);
        assertThat(before).isLessThan(60);
        assertThat(source.downloads).hasSize((int) (60 - before));
        assertThat(source.clientPorts).as("connections, which are kept").hasSizeLessThan(15);
        assertThat(core.catalog()
                        .settings()
                        .get(SavedImport.LATEST)
                        .orElseThrow()
                        .request()
                        .secretKey())
                .isEmpty();
    }

    @Test
    void nothingArrivesAfterACancelAndOnlyOneImportRuns() {
        source.put("key", OLD, text("bytes"));
        UUID id = start(null);
        assertThatThrownBy(() -> start(null)).hasMessageContaining("still running");
        source.interference = (key, _) -> {
            if (key.equals("key")) {
                core.bean(Imports.class).cancel(id);
            }
            return false;
        };

        // One step starts it, and no later one tells it to stop.
        core.bean(ImportRunner.class).step();
        await().until(() -> source.downloads.size() == 1);
        await().during(Duration.ofMillis(300))
                .until(() -> core.catalog().objects().usage(bucket).isEmpty());

        assertThat(report(id).state()).isEqualTo(ImportState.CANCELLED);
        source.interference = (_, _) -> false;
        assertThat(run().objects()).isOne();
    }

    @Test
    void everyProblemIsListedAndGoesWithItsImport() {
        String tooLong = "x".repeat(1025);
        for (int i = 0; i < 110; i++) {
            source.put(tooLong + i, OLD, text("bytes"));
        }
        ImportReport report = run();

        assertThat(report.problems()).hasSize(110).doesNotHaveDuplicates();
        assertThat(report.problemCount()).isEqualTo(110);

        for (int i = 0; i < 21; i++) {
            core.bean(Imports.class).cancel(start(null));
        }
        assertThat(core.bean(Imports.class).list()).hasSize(20);
        assertThat(storedSettings()).doesNotContain(report.id().toString(), tooLong);
    }

    @Test
    void settingsComeAsFarAsTheyCanAndNeverDeleteOrOpenMore() {
        source.settings.put("lifecycle", """
                <LifecycleConfiguration>
                <Rule><ID>tiered</ID><Status>Enabled</Status><Filter/><Expiration><Days>90</Days></Expiration>
                  <Transition><Days>3</Days><StorageClass>GLACIER</StorageClass></Transition></Rule>
                <Rule><ID>only-tiered</ID><Status>Enabled</Status><Filter/><Transition><Days>3</Days></Transition></Rule>
                <Rule><ID>odd</ID><Status>Enabled</Status><Filter><Suffix>.tmp</Suffix></Filter><Expiration><Days>1</Days></Expiration></Rule>
                </LifecycleConfiguration>""");
        source.settings.put("cors", """
                <CORSConfiguration><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>GET</AllowedMethod></CORSRule></CORSConfiguration>""");
        source.settings.put("publicAccessBlock", """
                <PublicAccessBlockConfiguration><RestrictPublicBuckets>true</RestrictPublicBuckets></PublicAccessBlockConfiguration>""");
        source.settings.put("policy", """
                {"Statement": [{"Effect": "Allow", "Principal": "*", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::%s/*"}]}""".formatted(bucket));
        source.settings.put(
                "notification", "<NotificationConfiguration><QueueConfiguration/></NotificationConfiguration>");
        source.put("secret", OLD, text("bytes"), "opaque", Map.of("x-amz-server-side-encryption", "AES256"));

        ImportReport report = run();

        Bucket imported = core.bean(Buckets.class).require(bucket);
        assertThat(imported.get(LifecycleConfiguration.SETTING).orElseThrow().rules())
                .extracting(LifecycleRule::id)
                .containsExactly("tiered");
        assertThat(imported.get(CorsRules.SETTING).orElseThrow().ruleFor("https://any.test", "GET", List.of()))
                .isPresent();
        assertThat(imported.get(BucketPermissions.POLICY)).isPresent();
        assertThat(BucketPermissions.isPublic(imported)).isFalse();
        assertThat(report.objects())
                .as("what is encrypted there, without a master key here")
                .isZero();
        assertThat(report.problems())
                .hasSize(5)
                .asString()
                .contains(
                        "tiered lost its Transition",
                        "only-tiered was left out",
                        "<Suffix>",
                        "notification",
                        "master key");
    }

    @Test
    void locksThatTheKeysMayNotReadAreNotPassedOverInSilence() {
        source.enableVersioning();
        source.settings.put(
                "object-lock",
                "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled></ObjectLockConfiguration>");
        source.put("key", OLD, text("bytes"));
        source.interference =
                (_, exchange) -> String.valueOf(exchange.getRequestURI()).contains("retention")
                        && ScriptedSource.refuse(exchange, 403, "AccessDenied");

        assertThat(run().problems()).singleElement().asString().contains("may lack their retention");
    }

    @Test
    void aUsersBucketIsFilledOnlyIfAnImportMadeIt() {
        core.bean(Users.class).put("early", UserChange.ofPolicies());
        Buckets buckets = core.bean(Buckets.class);
        BucketPermissions permissions = core.bean(BucketPermissions.class);
        buckets.create(bucket, made -> permissions.withOwner(made, "early"));
        source.put("key", OLD, text("bytes"));

        assertThat(run().problems()).singleElement().asString().contains("Give it to root first");
        assertThat(core.catalog().objects().find(bucket, "key")).isEmpty();

        buckets.delete(bucket);
        run();
        buckets.change(bucket, made -> permissions.withOwner(made, "early"));
        source.put("later", OLD, text("bytes"));
        assertThat(run().objects()).isEqualTo(1);
    }

    @Test
    void aDenyGoesOnCoveringVersions() {
        String policy = """
                {"Statement": [{"Effect": "Deny", "Principal": "*", "Action": "s3:Get*ject", "Resource": "arn:aws:s3:::%s/*"}]}""".formatted(bucket);
        source.settings.put("policy", policy);

        assertThat(run().problems()).singleElement().asString().contains("extended to s3:GetObjectVersion,");
        assertThat(core.bean(Buckets.class)
                        .require(bucket)
                        .get(BucketPermissions.POLICY)
                        .orElseThrow()
                        .text())
                .contains("[\"s3:Get*ject\",\"s3:GetObjectVersion\"]");
        assertThat(MinioPolicy.of(JsonMapper.shared().readTree(policy)).document())
                .contains("s3:GetObjectVersion");
    }

    private void writeHereDuringTheDownloadOf(String contested) {
        AtomicBoolean written = new AtomicBoolean();
        source.interference = (key, _) -> {
            if (key.equals(contested) && !written.getAndSet(true)) {
                core.put(bucket, key, text("local"));
            }
            return false;
        };
    }

    private ImportReport run() {
        return finish(start(null));
    }

    private UUID start(Long rate) {
        return start(rate, 4);
    }

    private UUID start(Long rate, int workers) {
        return core.bean(Imports.class)
                .start(new ImportRequest(
                        source.url(), "access-of-the-source", SECRET, null, List.of(), rate, workers, null))
                .id();
    }

    private static ImportReport finish(UUID id) {
        ImportReport report = end(id);
        assertThat(report.state()).as(report.toString()).isEqualTo(ImportState.DONE);
        return report;
    }

    private static ImportReport end(UUID id) {
        stepUntil(() -> report(id).state() != ImportState.RUNNING);
        return report(id);
    }

    private static void stepUntil(Callable<Boolean> condition) {
        await().atMost(Gateway.PATIENCE)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(10))
                .until(() -> {
                    core.bean(ImportRunner.class).step();
                    return condition.call();
                });
    }

    private static ImportReport report(UUID id) {
        return core.bean(Imports.class).find(id).orElseThrow();
    }

    private static String storedSettings() {
        return core.catalog().settings().startingWith("import").toString();
    }

    /** Oldest first, with a dash for a delete marker. */
    private List<String> historyOf(String key) throws IOException {
        List<String> contents = new ArrayList<>();
        for (StoredObject version : core.catalog()
                .versions()
                .ofKey(bucket, key, Long.MAX_VALUE, 100)
                .reversed()) {
            if (version.isMarker()) {
                contents.add("-");
                continue;
            }
            try (ObjectReader reader = core.objects().open(bucket, key, version.versionId());
                    InputStream bytes = reader.read(0, version.size())) {
                contents.add(new String(bytes.readAllBytes(), UTF_8));
            }
        }
        return contents;
    }

    private static byte[] text(String content) {
        return content.getBytes(UTF_8);
    }
}
