package dev.cutset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.cli.output.Terminal;
import dev.cutset.testing.Damage;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.ToolRun;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The commands against one real gateway. */
class CommandsTest {
    private static final byte[] CONTENT = Samples.bytes(1, 1 << 20);
    private static final String READ_PHOTOS = """
            {"Statement": [{"Effect": "Allow", %s "Action": "s3:GetObject", "Resource": "arn:aws:s3:::photos/*"}]}""";

    @TempDir
    static Path folder;

    private static TestGateway gateway;

    @BeforeAll
    static void start() {
        String master = Base64.getEncoder().encodeToString(Samples.bytes(2, 32));
        gateway = new TestGateway(
                folder.resolve("data"),
                "cutset.encryption.keys.old=" + master,
                "cutset.encryption.default-key=new",
                "cutset.encryption.keys.new=" + Base64.getEncoder().encodeToString(Samples.bytes(3, 32)));
        done("buckets create photos -n 6 -k 4");
        gateway.put("photos/cat", CONTENT);
    }

    @AfterAll
    static void stop() {
        gateway.close();
    }

    @Test
    void jsonIsTheAnswerOfTheApi() {
        assertThat(json("buckets show photos")).isEqualTo(gateway.api("GET", "/buckets/photos"));
        assertThat(json("codes compare -n 6 -k 4")).isEqualTo(gateway.api("GET", "/codes?n=6&k=4"));
        assertThat(json("openapi")).isEqualTo(gateway.api("GET", "/openapi.json"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            status                    | Data +healthy
            status unreadable         | Every object can be read
            ready                     | is ready
            backends                  | b8 +b8 +UP
            buckets                   | photos +grouped \\(6, 4, 5, 1\\) +1 +1(\\.0+)? Mi?B
            buckets layout photos cat | (?s)SHARD.* 5 +b\\d
            buckets owner photos      | ^cutset
            codes                     | reed-solomon \\(
            codes choose -n 7 -k 4    | \\(7, 4,
            policies                  | readonly +yes
            policies show readonly    | \\n  "Statement"
            encryption                | new +yes +yes
            rebalance                 | BACKEND +USED +SHARE
            rebalance watch           | Running +no
            repair                    | Paused +no
            scrub                     | Corrupt shards +0
            scrub start               | (?s)Running +no.*Checked +[1-9]
            scrub unclaimed           | No blob is unclaimed
            pack                      | Objects waiting
            pack start                | Running +no
            drill b1 b2               | Objects unreadable +0
            """)
    void peopleGetWordsAndScriptsGetJson(String line, String pattern) {
        assertThat(done(line)).containsPattern(pattern);
        assertThat(json(line).isContainer()).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            backends fail nope                | no such backend
            buckets create photos             | exists already
            buckets create wide -n 4 -k 4     | No code fits
            buckets set-code phtoos -n 5      | does not exist
            buckets policy nope               | does not exist
            users set nobody --role full      | nobody
            keys revoke NOKEY                 | no such access key
            policies delete readonly          | readonly
            encryption rotate old absent      | absent
            scrub adopt 7                     | UUID
            scrub discard 7                   | UUID
            """)
    void aRefusalComesInTheGatewaysWords(String line, String words) {
        ToolRun refused = run(line + " --yes").endingWith(3);

        assertThat(refused.err()).startsWith("cutset: ").contains(words).hasLineCount(1);
        assertThat(refused.out()).isEmpty();
    }

    @Test
    void statusIsTwoWhenItCannotAsk() {
        Map<String, String> wrongSecret = new HashMap<>(ToolRun.environmentOf(gateway));
        wrongSecret.put("CUTSET_SECRET_KEY", "not-the-secret");

        assertThat(ToolRun.of(wrongSecret, "status").endingWith(2).err())
                .contains("does not take the keys")
                .doesNotContain("not-the-secret");
        assertThat(run("status --url " + gateway.s3Url()).endingWith(2).err()).contains("not the S3 port");
        assertThat(run("status --url http://127.0.0.1:0").endingWith(2).err()).contains("No answer");
    }

    @Test
    void theKeysOfTheDataFolderServeWithoutAnyInTheEnvironment(@TempDir Path data) throws IOException {
        Files.writeString(
                data.resolve("root-keys"),
                "access-key=" + Gateway.ACCESS_KEY + "\nsecret-key=" + Gateway.SECRET_KEY + "\n");

        ToolRun.of(Map.of("CUTSET_URL", gateway.adminUrl(), "CUTSET_DATADIR", data.toString()), "status")
                .endingWith(0);
    }

    @Test
    void aBackendFailsOnlyAfterAYesAndItsRebuildIsShownAgainstTheBound() throws Exception {
        String holder = json("buckets layout photos cat")
                .at("/parts/0/shards/0/backend")
                .asString();
        assertThat(run("backends fail " + holder).endingWith(4).err()).contains("--yes");
        assertThat(typing("\n", "backends fail " + holder).endingWith(4).err())
                .contains("Every object stays readable. [y/N]");
        done("status");

        done("repair pause --yes");
        typing("y\n", "backends fail " + holder).endingWith(0);
        assertThat(run("status").endingWith(1).out()).contains("DEGRADED");
        assertThat(run("status --json").endingWith(1).json().get("healthy").asBoolean())
                .isFalse();

        var progress = new ByteArrayOutputStream();
        var answer = new ByteArrayOutputStream();
        var terminal =
                new Terminal(InputStream.nullInputStream(), answer, progress, ToolRun.environmentOf(gateway), true);
        var watch = CompletableFuture.supplyAsync(
                () -> CommandLineTool.run(List.of("repair", "watch"), terminal),
                task -> Thread.ofVirtual().start(task));
        await().atMost(Gateway.PATIENCE).until(() -> progress.toString(UTF_8).contains("[--------------------] 0%"));
        done("repair resume");

        assertThat(watch.get()).isZero();
        assertThat(answer.toString(UTF_8)).containsPattern("moved: 1\\.00x the bound, 0\\.6\\dx Reed-Solomon");
        assertThat(done("repair ledger")).contains("photos/cat");
        assertThat(done("backends replace --yes " + holder)).contains("is UP");
    }

    @Test
    void aBackendIsAddedDrainedAndForgotten() throws IOException {
        Path disk = Files.createDirectory(folder.resolve("extra"));

        assertThat(done("backends add extra file:" + disk + " --zone attic")).contains("extra is UP");
        assertThat(done("backends")).containsPattern("extra +attic");
        run("backends forget extra --yes").endingWith(3);
        assertThat(done("backends drain extra --yes")).containsPattern("Safe to unplug +yes");
        done("backends drained extra");
        done("backends forget extra --yes");
        assertThat(done("backends")).doesNotContain("extra");
    }

    @Test
    void aBucketIsRecodedAndRepairIsLimited() {
        done("buckets create videos");
        gateway.put("videos/dog", CONTENT);
        done("buckets set-code videos --family reed-solomon -n 5 -k 3");

        assertThat(done("repair limit 1.5GB")).contains("/s");
        assertThat(json("repair").get("maxBytesPerSecond").asLong()).isEqualTo(3L << 29);
        assertThat(done("repair limit none")).containsPattern("Rate limit +none");
        assertThat(done("buckets recode videos --yes")).containsPattern("Objects +1 of 1");
        done("buckets recoded videos");
        assertThat(done("buckets layout videos dog")).contains("reed-solomon (5, 3,");
        assertThat(gateway.get("videos/dog")).isEqualTo(CONTENT);
    }

    @Test
    void aUserGetsRightsFromAGroupAndLosesThem() throws IOException {
        Path secret = Files.writeString(folder.resolve("secret"), "a-secret-of-alice\n");
        String explain =
                "policies explain s3:GetObject photos cat --access-key ALICEKEY --context aws:SourceIp=10.0.0.7";
        piping(READ_PHOTOS.formatted(""), "policies set viewer -").endingWith(0);
        piping(READ_PHOTOS.formatted(""), "policies set viewer -").endingWith(4);
        done("groups set family --policies viewer");
        done("users create alice --groups family --role read-only");
        done("users create-key alice --access-key ALICEKEY --secret-key-file " + secret + " --label red\033[31m");

        assertThat(done(explain)).contains("viewer");
        assertThat(done("users")).containsPattern("alice +yes +read-only +family");
        assertThat(done("groups") + done("groups show family"))
                .containsPattern("(?s)family +viewer +alice.*Members +alice");
        var alice = Map.of(
                "CUTSET_URL",
                gateway.adminUrl(),
                "CUTSET_ACCESS_KEY",
                "ALICEKEY",
                "CUTSET_SECRET_KEY",
                "a-secret-of-alice");
        ToolRun.of(alice, "status").endingWith(0);
        ToolRun.of(alice, "catalog", "backup", folder.resolve("stolen").toString())
                .endingWith(3);
        assertThat(done("users keys alice"))
                .contains("ALICEKEY", "red\\u001b[31m")
                .doesNotContain("\033", "a-secret");

        done("users disable alice --yes");
        run(explain).endingWith(1);
        done("users enable alice");
        done(explain);
        done("users set alice --groups=");
        run(explain).endingWith(1);

        assertThat(piping("", "users create-key alice --policy -")
                        .endingWith(64)
                        .err())
                .contains("not a JSON object");
        piping(READ_PHOTOS.formatted(""), "users create-key alice --policy -").endingWith(0);
        done("keys revoke ALICEKEY --yes");
        assertThat(json("users keys alice"))
                .singleElement()
                .matches(key -> key.get("policy").isObject());
        assertThat(run("users delete alice").endingWith(4).err()).contains("its 1 key");
        List.of("users delete alice", "groups delete family", "policies delete viewer")
                .forEach(line -> done(line + " --yes"));
        run("users show alice").endingWith(3);
    }

    @Test
    void aBucketGetsAQuotaAPolicyAnOwnerAndAKey() {
        done("buckets create shared");
        done("users create bob");
        done("buckets quota shared 2KB");
        assertThat(json("buckets quota shared").get("bytes").asLong()).isEqualTo(2048);
        assertThat(done("buckets quota shared none")).containsPattern("Quota +none");
        String forBob = READ_PHOTOS
                .replace("photos", "shared")
                .formatted("\"Principal\": {\"AWS\": \"arn:aws:iam:::user/bob\"},");
        piping(forBob, "buckets set-policy shared - --yes").endingWith(0);

        assertThat(JsonMapper.shared().readTree(done("buckets policy shared")))
                .isEqualTo(JsonMapper.shared().readTree(forBob));
        done("buckets delete-policy shared --yes");
        run("policies explain s3:GetObject shared x --user bob").endingWith(1);
        done("buckets owner shared bob --yes");
        done("policies explain s3:GetObject shared x --user bob");
        String accessKey = json("keys create shared --write").get("accessKey").asString();
        assertThat(done("keys")).containsPattern(accessKey + " +write .* shared");
    }

    @Test
    void anImportIsFollowedToItsEndAndListsWhatItCouldNotCarry(@TempDir Path sourceData) throws IOException {
        try (TestGateway source = new TestGateway(sourceData)) {
            source.api("PUT", "/buckets/moved");
            source.put("moved/theirs", CONTENT);
            Map<String, String> environment = new HashMap<>(ToolRun.environmentOf(gateway));
            environment.put("SOURCE_ACCESS_KEY", Gateway.ACCESS_KEY);
            environment.put("SOURCE_SECRET_KEY", Gateway.SECRET_KEY);

            ToolRun first = ToolRun.of(environment, "import", source.s3Url(), "--max-rate", "1GB")
                    .endingWith(0);
            assertThat(first.out()).containsPattern("(?s)State +DONE.*Objects copied +1");
            assertThat(first.out() + first.err()).doesNotContain(Gateway.SECRET_KEY);
            assertThat(gateway.get("moved/theirs")).isEqualTo(CONTENT);

            source.put("moved/both", CONTENT);
            gateway.put("moved/both", new byte[1]);
            String id = ToolRun.of(environment, "import", source.s3Url(), "moved", "--detach", "--json")
                    .json()
                    .get("id")
                    .asString();
            assertThat(run("imports watch " + id).endingWith(1).out())
                    .contains("! moved/both")
                    .containsPattern("Unchanged +1");
            run("imports show " + id).endingWith(1);
            assertThat(done("imports")).containsPattern(id + " +DONE");
        }
        assertThat(run("imports cancel " + new UUID(0, 1)).endingWith(3).err()).containsIgnoringCase("no such import");
    }

    @Test
    void minioUsersComeFromTheirExport() throws IOException {
        Path export = folder.resolve("iam.zip");
        try (var zip = new ZipOutputStream(Files.newOutputStream(export))) {
            zip.putNextEntry(new ZipEntry("iam-assets/users.json"));
            zip.write("{\"carol\": {\"secretKey\": \"a-secret-of-carol\", \"status\": \"enabled\"}}".getBytes(UTF_8));
        }

        assertThat(done("imports users " + export)).containsPattern("Users +1");
        assertThat(done("users keys carol")).contains("carol");
    }

    @Test
    void aRotationSaysHowManyKeysItRewrapped() {
        done("buckets create secrets");
        var put = Gateway.asRoot(gateway.s3Url() + "/secrets/plan")
                .header("x-amz-server-side-encryption", "aws:kms")
                .header("x-amz-server-side-encryption-aws-kms-key-id", "old")
                .PUT(BodyPublishers.ofString("plan"));
        Gateway.send(put, BodyHandlers.discarding());

        assertThat(done("encryption rotate old new --yes")).contains("Rewrapped 1 bucket key.");
    }

    @Test
    void aBackupIsPrivateAndADamagedOneIsNeverRestored() throws IOException {
        Path backup = folder.resolve("catalog.backup");
        assertThat(json("catalog backup " + backup).get("bytes").asLong()).isEqualTo(Files.size(backup));
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(backup)))
                .isEqualTo("rw-------");
        run("catalog backup " + backup).endingWith(4);
        done("catalog verify " + backup);
        assertThat(run("catalog restore " + backup + " --data-dir " + folder.resolve("data"))
                        .endingWith(3)
                        .err())
                .contains("holds a catalog");

        byte[] whole = Files.readAllBytes(backup);
        Path empty = folder.resolve("empty");
        for (int seed = 0; seed < 20; seed++) {
            byte[] damaged = Damage.to(whole, seed);
            if (!Arrays.equals(damaged, whole)) {
                Files.write(backup, damaged);
                run("catalog verify " + backup).endingWith(1);
                run("catalog restore " + backup + " --data-dir " + empty).endingWith(3);
            }
        }
        assertThat(empty).doesNotExist();
    }

    private static ToolRun run(String line) {
        return piping("", line);
    }

    private static ToolRun piping(String input, String line) {
        return ToolRun.of(ToolRun.environmentOf(gateway), input, false, line.split(" "));
    }

    private static ToolRun typing(String input, String line) {
        return ToolRun.of(ToolRun.environmentOf(gateway), input, true, line.split(" "));
    }

    private static String done(String line) {
        return run(line).endingWith(0).out();
    }

    private static JsonNode json(String line) {
        return run(line + " --json").endingWith(0).json();
    }
}
