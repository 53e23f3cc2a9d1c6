package dev.cutset.s3;

import static dev.cutset.s3.RawRequest.ACCESS_KEY;
import static dev.cutset.s3.RawRequest.SECRET_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The clients that people already have, given only an endpoint and keys, copy a tree up and back. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClientsTest {
    /** The large file is past the size at which the AWS CLI and s3cmd turn to multipart uploads. */
    private static final Map<String, Integer> FILES = Map.of(
            "empty", 0, "small.txt", 100, "dir/a+b c&100%.bin", 300_000, "dir/deep/(one)=;", 1, "large.bin", 17 << 20);

    @TempDir
    static Path folder;

    private static S3Endpoint endpoint;
    private static ClientShell shell;
    private static Path tree;

    enum Client {
        AWS(
                "aws --endpoint-url URL s3 mb s3://BUCKET",
                "aws --endpoint-url URL s3 sync FOLDER s3://BUCKET",
                "aws --endpoint-url URL s3 sync s3://BUCKET FOLDER"),
        CURRENT_AWS(
                "current-aws --endpoint-url URL s3 mb s3://BUCKET",
                "current-aws --endpoint-url URL s3 sync FOLDER s3://BUCKET",
                "current-aws --endpoint-url URL s3 sync s3://BUCKET FOLDER"),
        MC(
                "current-mc mb cutset/BUCKET",
                "current-mc mirror FOLDER cutset/BUCKET",
                "current-mc mirror cutset/BUCKET FOLDER"),
        RCLONE("rclone mkdir cutset:BUCKET", "rclone sync FOLDER cutset:BUCKET", "rclone sync cutset:BUCKET FOLDER"),
        S3CMD("s3cmd mb s3://BUCKET", "s3cmd sync FOLDER/ s3://BUCKET/", "s3cmd sync s3://BUCKET/ FOLDER/"),
        RESTIC(
                "restic -r s3:URL/BUCKET init",
                "restic -r s3:URL/BUCKET backup .",
                "restic -r s3:URL/BUCKET --no-cache restore latest --target FOLDER");

        private final String create;
        private final String up;
        private final String down;

        Client(String create, String up, String down) {
            this.create = create;
            this.up = up;
            this.down = down;
        }

        String bucket(String phase) {
            return phase + "-" + name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    @BeforeAll
    static void start() throws IOException {
        // With this grace nothing is rebuilt, so the reads after the loss have to decode.
        endpoint = new S3Endpoint(folder.resolve("data"), "cutset.repair.grace=1h");
        tree = folder.resolve("tree");
        for (Map.Entry<String, Integer> file : FILES.entrySet()) {
            Files.createDirectories(tree.resolve(file.getKey()).getParent());
            Files.write(tree.resolve(file.getKey()), S3Endpoint.randomBytes(file.getValue()));
        }
        shell = new ClientShell(folder, endpoint.url());
    }

    @AfterAll
    static void stop() {
        endpoint.close();
    }

    @Order(1)
    @ParameterizedTest
    @EnumSource(Client.class)
    void healthy(Client client) throws Exception {
        copyUp(client, "healthy");
        copyBack(client, "healthy");
    }

    @Order(2)
    @ParameterizedTest
    @EnumSource(Client.class)
    void withABackendLost(Client client) throws Exception {
        endpoint.destroyBackend("b3");
        copyBack(client, "healthy");
        copyUp(client, "degraded");
        copyBack(client, "degraded");
    }

    @Test
    void curlNeedsOnlyTheKeys() throws Exception {
        String bucket = endpoint.newBucket();
        String curl = "curl --silent --show-error --fail-with-body -u " + ACCESS_KEY + ":" + SECRET_KEY;
        for (String command : List.of(curl, curl + " --aws-sigv4 aws:amz:us-east-1:s3")) {
            Path back = Files.createTempDirectory(folder, "curl");
            shell.run(command + " -T large.bin URL/BUCKET/", bucket, tree);
            shell.run(command + " -H Expect: -T large.bin URL/BUCKET/", bucket, tree);
            shell.run(command + " -O URL/BUCKET/large.bin", bucket, back);
            assertThat(Files.mismatch(back.resolve("large.bin"), tree.resolve("large.bin")))
                    .isEqualTo(-1);
            shell.run(command + " -X PUT --data-binary @small.txt URL/BUCKET/form", bucket, tree);
            assertThat(tree.resolve("small.txt")).hasBinaryContent(endpoint.read(bucket, "form"));
            shell.run(command + " -X DELETE URL/BUCKET/form", bucket, back);
            shell.run(command + " -X DELETE URL/BUCKET/large.bin", bucket, back);
        }
    }

    @Test
    void mcKeepsVersionsUndoesChangesAndLocks() throws Exception {
        mc("mb cutset/BUCKET", "undone");
        mc("version enable cutset/BUCKET", "undone");
        mc("cp small.txt cutset/BUCKET/key", "undone");
        mc("cp empty cutset/BUCKET/key", "undone");
        mc("rm cutset/BUCKET/key", "undone");
        assertThat(mc("ls --versions cutset/BUCKET", "undone")).hasLineCount(3).contains("DEL");
        mc("undo --last 2 cutset/BUCKET/key", "undone");
        assertThat(tree.resolve("small.txt")).hasBinaryContent(endpoint.read("undone", "key"));
        mc("version suspend cutset/BUCKET", "undone");
        assertThat(mc("version info cutset/BUCKET", "undone")).contains("suspended");
        mc("rb --force cutset/BUCKET", "undone");

        mc("mb --with-lock cutset/BUCKET", "vault");
        mc("retention set --default governance 1d cutset/BUCKET", "vault");
        mc("mirror FOLDER/dir cutset/BUCKET/dir", "vault");
        mc("cp small.txt cutset/BUCKET/key", "vault");
        mc("retention set --bypass compliance 30d cutset/BUCKET/key", "vault");
        mc("legalhold set cutset/BUCKET/key", "vault");
        assertThat(mc("retention info cutset/BUCKET/key", "vault")).contains("COMPLIANCE");
        assertThat(mc("legalhold info cutset/BUCKET/key", "vault")).contains("ON");

        mc("mb --with-lock cutset/BUCKET", "mirrored");
        // Within one alias mc copies on the server, and a copy has only the lock that its request gives it.
        mc("mirror --preserve other/vault cutset/BUCKET", "mirrored");
        assertThat(endpoint.keys("mirrored")).hasSize(3).isEqualTo(endpoint.keys("vault"));
        assertThat(tree.resolve("small.txt")).hasBinaryContent(endpoint.read("mirrored", "key"));
        assertThat(mc("retention info cutset/BUCKET/key", "mirrored")).contains("COMPLIANCE");

        mc("retention clear --recursive cutset/BUCKET/dir/", "vault");
        mc("rm --recursive --force --versions cutset/BUCKET/dir/", "vault");
        assertThat(mc("ls --recursive --versions cutset/BUCKET", "vault")).hasLineCount(1);
    }

    private static String mc(String arguments, String bucket) throws Exception {
        return shell.run("current-mc " + arguments, bucket, tree);
    }

    private static void copyUp(Client client, String phase) throws Exception {
        shell.run(client.create, client.bucket(phase), tree);
        shell.run(client.up, client.bucket(phase), tree);
    }

    private static void copyBack(Client client, String phase) throws Exception {
        Path back = Files.createTempDirectory(folder, "back");
        shell.run(client.down, client.bucket(phase), back);
        assertThat(digests(back)).hasSameSizeAs(FILES).isEqualTo(digests(tree));
    }

    private static Map<String, String> digests(Path root) throws IOException {
        Map<String, String> digests = new TreeMap<>();
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path file : paths.filter(Files::isRegularFile).toList()) {
                digests.put(root.relativize(file).toString(), S3Endpoint.md5Hex(Files.readAllBytes(file)));
            }
        }
        return digests;
    }
}
