package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.access.AccessKeys;
import dev.cutset.s3.OperationStage.Outcome;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.operation.S3Route;
import dev.cutset.s3.operation.S3Routes;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.ClassPathResource;

/** Tries each cell of src/test/resources/s3/guards.txt with a request that would otherwise succeed. */
class GuardTableTest {
    private static final S3Endpoint ENDPOINT = S3Endpoint.shared();
    private static final Map<String, Sender> SENDERS = new HashMap<>();
    private static final Map<String, List<String>> ROWS = new LinkedHashMap<>();

    private static List<String> columns;
    private static OperationStage stage;

    @BeforeAll
    static void prepare() throws IOException {
        new ClassPathResource("s3/guards.txt")
                .getContentAsString(UTF_8)
                .lines()
                .filter(line -> !line.isBlank() && !line.startsWith("#"))
                .map(line -> List.of(line.split(" +")))
                .forEach(cells -> ROWS.put(cells.getFirst(), cells));
        columns = ROWS.remove("operation");
        stage = new OperationStage(BotocoreModel.ofCurrentCli(), ChecksumAlgorithm.CRC32);

        AccessKeys keys = ENDPOINT.bean(AccessKeys.class);
        SENDERS.put("anon", Sender.ANONYMOUS);
        SENDERS.put("reader", Sender.user("readonly"));
        SENDERS.put("writer", Sender.user("writeonly"));
        SENDERS.put("other", Sender.user("bucket-creator"));
        SENDERS.put("read-key", new Sender(keys.create(stage.buckets(), false), null));
        SENDERS.put("write-key", new Sender(keys.create(stage.buckets(), true), null));
        SENDERS.put("expired", Sender.ROOT.inSession(Duration.ZERO, null));
        Sender revoked = Sender.user("readwrite");
        revoked.require(stage.plain("GetObject"));
        keys.revoke(revoked.keys().accessKey());
        SENDERS.put("revoked", revoked);
    }

    static List<String> operations() {
        return S3Routes.all().stream().map(S3Route::name).distinct().toList();
    }

    @Test
    void everyOperationHasARowAndEverySenderAColumn() {
        assertThat(ROWS.keySet()).containsExactlyInAnyOrderElementsOf(operations());
        assertThat(columns.subList(2, columns.size())).containsExactlyInAnyOrderElementsOf(SENDERS.keySet());
        assertThat(ROWS.values()).allSatisfy(row -> assertThat(row).hasSameSizeAs(columns));
    }

    @ParameterizedTest
    @MethodSource("operations")
    void onlyThoseInItsRowMayDoAnOperation(String operation) throws GeneralSecurityException {
        List<String> row = ROWS.get(operation);
        assertThat(row).as("the row of %s in guards.txt", operation).isNotNull();
        for (int column = 2; column < columns.size(); column++) {
            String who = columns.get(column);
            String refusal = switch (who) {
                case "expired" -> "400 ExpiredToken";
                case "revoked" -> "403 InvalidAccessKeyId";
                default -> "403 AccessDenied";
            };
            assertOutcome(operation, who, SENDERS.get(who), row.get(column).equals("yes") ? null : refusal);
        }

        if (!row.get(1).equals("-")) {
            List<String> actions = Stream.of(row.get(1).split(","))
                    .map(name -> "'s3:" + name + "'")
                    .toList();
            assertOutcome(operation, "its actions alone", allowed("'Action': " + actions), null);
            for (String action : actions) {
                assertOutcome(operation, "all but " + action, allowed("'NotAction': " + action), "403 AccessDenied");
            }
        }
    }

    private static Sender allowed(String actions) {
        return Sender.ROOT.inSession(
                Duration.ofHours(1), Sender.policyOf("{'Effect': 'Allow', " + actions + ", 'Resource': '*'}"));
    }

    /** @param refusal null if it is to succeed */
    private static void assertOutcome(String operation, String who, Sender sender, String refusal)
            throws GeneralSecurityException {
        RawRequest request = requestFor(operation, sender);
        Outcome outcome = stage.playAsIs(request);
        String what = operation + " by " + who + ": " + outcome.reply().text();
        if (refusal == null) {
            assertThat(outcome.reply().status()).as(what).isBetween(200, 204);
            assertThat(outcome.reply().all("Code")).as(what).isEmpty();
            return;
        }
        if (operation.equals("DeleteObjects") && outcome.reply().status() == 200) {
            assertThat(outcome.reply().all("Code")).as(what).containsExactly("AccessDenied");
        } else {
            assertThat(outcome.reply().outcome())
                    .as(what)
                    .isEqualTo(request.method().equals("HEAD") ? refusal.substring(0, 3) : refusal);
        }
        assertThat(outcome.changedStore()).as(what).isFalse();
    }

    private static RawRequest requestFor(String operation, Sender sender) throws GeneralSecurityException {
        return switch (operation) {
            case "PostObject" -> form(sender);
            case "DeleteObjects" ->
                sender.sign(stage.plain(operation).withBody("<Delete><Object><Key>key</Key></Object></Delete>"));
            case "AssumeRole" -> sender.sign(RawRequest.of("POST", "/?Action=AssumeRole&Version=2011-06-15"));
            case "GetDataUsage" ->
                sender.sign(
                        RawRequest.of("GET", "/minio/admin/v3/datausageinfo").with("user-agent", "madmin-go/3"));
            case "CorsPreflight" -> {
                RawRequest rules = stage.plain("PutBucketCors");
                Sender.ROOT.require(rules);
                yield sender.sign(RawRequest.of("OPTIONS", rules.target().replaceFirst("\\?.*", ""))
                        .with("origin", "https://example.org")
                        .with("access-control-request-method", "GET"));
            }
            default -> sender.sign(stage.plain(operation));
        };
    }

    private static RawRequest form(Sender sender) throws GeneralSecurityException {
        Map<String, String> fields = new LinkedHashMap<>(Map.of("key", "key"));
        if (!sender.keys().isAnonymous()) {
            if (sender.token() != null) {
                fields.put("x-amz-security-token", sender.token());
            }
            String conditions = fields.keySet().stream()
                    .map(name -> ", [\"starts-with\", \"$" + name + "\", \"\"]")
                    .collect(Collectors.joining());
            String policy = "{\"expiration\": \"2099-01-01T00:00:00Z\", \"conditions\": [{\"bucket\": \"%s\"}%s]}"
                    .formatted(stage.bucket(), conditions);
            byte[] encoded = Base64.getEncoder().encode(policy.getBytes(UTF_8));
            Mac mac = Mac.getInstance("HmacSHA1");
            mac.init(new SecretKeySpec(sender.keys().secretKey().getBytes(UTF_8), "HmacSHA1"));
            fields.put("AWSAccessKeyId", sender.keys().accessKey());
            fields.put("policy", new String(encoded, UTF_8));
            fields.put("signature", Base64.getEncoder().encodeToString(mac.doFinal(encoded)));
        }
        fields.put("file", "posted");
        StringBuilder body = new StringBuilder();
        fields.forEach((name, value) -> body.append(
                "--border\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n".formatted(name, value)));
        return RawRequest.of("POST", "/" + stage.bucket())
                .with("content-type", "multipart/form-data; boundary=border")
                .withBody(body + "--border--\r\n");
    }
}
