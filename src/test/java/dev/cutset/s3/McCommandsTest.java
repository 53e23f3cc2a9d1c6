package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.testing.TestKeys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Everyday commands of MinIO's client get a right answer or a clear refusal, as docs/from-minio.md has them. */
class McCommandsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();

    @TempDir
    Path home;

    @BeforeEach
    void storeTwoObjects() throws IOException {
        Files.writeString(home.resolve("file"), "a secret");
        Sender.ROOT.require(RawRequest.put("/" + bucket + "/blue", "12345")
                .with("x-amz-meta-main-colour", "blue")
                .with("x-amz-meta-not*xml", "left out")
                .with("x-amz-tagging", "shape=a%2Bb"));
        Sender.ROOT.require(RawRequest.put("/" + bucket + "/dir/plain", "123").with("content-type", "text/csv"));
    }

    @Test
    void findSearchesTagsAndMetadata() throws Exception {
        assertThat(found("--tags shape=^a[+]b$")).containsExactly("blue");
        assertThat(found("--metadata main-colour=blue")).containsExactly("blue");
        assertThat(found("--metadata content-type=csv")).containsExactly("dir/plain");
        assertThat(found("--versions --tags shape=a")).containsExactly("blue (null)");
    }

    @Test
    void aListingShowsNoMoreOfAnObjectThanItsSenderMayRead() {
        RawRequest listing = RawRequest.of("GET", "/" + bucket + "?list-type=2&metadata=true");
        Sender lister = Sender.ROOT.inSession(
                Duration.ofHours(1),
                Sender.policyOf("{'Effect': 'Allow', 'Action': 's3:ListBucket', 'Resource': '*'}"));

        assertThat(Sender.ROOT.require(listing).text()).contains("Main-Colour", "shape");
        assertThat(lister.require(listing).text()).contains("<Key>blue<").doesNotContain("Main-Colour", "shape");
    }

    @Test
    void statTellsWhatABucketHoldsAndWhetherItIsPublic() throws Exception {
        assertThat(mc("stat cutset/BUCKET")).contains("Anonymous: Disabled", "Total size: 8 B", "Objects count: 2");
        assertThat(mc("du cutset/BUCKET")).contains("8B", "2 objects");

        mc("anonymous set download cutset/BUCKET");
        assertThat(mc("stat cutset/BUCKET")).contains("Anonymous: Enabled");
        assertThat(Sender.ANONYMOUS
                        .require(RawRequest.of("GET", "/" + bucket + "/blue"))
                        .text())
                .isEqualTo("12345");
    }

    @Test
    void usageIsOnlyOfBucketsThatTheSenderMayListAndHidesNoObject() {
        RawRequest usage = RawRequest.of("GET", "/minio/admin/v3/datausageinfo");

        assertThat(Sender.user("bucket-creator")
                        .require(usage.with("user-agent", "madmin-go/3"))
                        .text())
                .doesNotContain(bucket);
        assertThat(endpoint.send(usage).all("Code")).containsExactly("NoSuchBucket");
    }

    @Test
    void objectsAreEncryptedByABucketsRuleOrUnderTheUsersKey() throws Exception {
        mc("encrypt set sse-kms other cutset/BUCKET");
        assertThat(mc("encrypt info cutset/BUCKET")).contains("sse-kms", "other");
        mc("cp file cutset/BUCKET/kms");
        assertThat(mc("stat cutset/BUCKET/kms")).contains("SSE-KMS", "other");

        String key = "--enc-c cutset/BUCKET=" + HexFormat.of().formatHex(TestKeys.bytes("mine"));
        mc("cp " + key + " file cutset/BUCKET/mine");
        assertThat(mc("cat " + key + " cutset/BUCKET/mine")).isEqualTo("a secret");
    }

    @Test
    void theStoreIsReady() throws Exception {
        assertThat(mc("ready cutset")).contains("is ready");
        assertThat(mc("ready --cluster-read cutset")).contains("is ready");
        Answer maintenance = Sender.ANONYMOUS.send(RawRequest.of("GET", "/minio/health/cluster?maintenance=true"));
        assertThat(maintenance.status()).as("the only gateway cannot be spared").isEqualTo(412);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "admin info cutset | does not have MinIO's admin API",
                "admin user add cutset alice a-long-secret | does not have MinIO's admin API",
                "watch cutset/BUCKET | `Watch` is not supported",
                "watch --events put cutset/BUCKET | `Watch` is not supported",
                "event list cutset/BUCKET | ?notification",
                "replicate ls cutset/BUCKET | ?replication",
                "rm --force --purge cutset/BUCKET/blue | x-minio-force-delete",
                "ls --zip cutset/BUCKET/blue/ | x-minio-extract"
            })
    void whatIsMissingIsNamed(String command, String reason) {
        assertThatThrownBy(() -> mc(command)).hasMessageContaining(reason);
        assertThat(endpoint.keys(bucket)).containsExactly("blue", "dir/plain");
    }

    private List<String> found(String conditions) throws IOException, InterruptedException {
        return mc("find cutset/BUCKET " + conditions)
                .lines()
                .map(line -> line.replace("cutset/" + bucket + "/", ""))
                .toList();
    }

    private String mc(String arguments) throws IOException, InterruptedException {
        return new ClientShell(home, endpoint.url()).run("current-mc " + arguments, bucket, home);
    }
}
