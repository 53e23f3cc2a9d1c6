package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.BotocoreModel.RequestField;
import dev.cutset.s3.OperationStage.Outcome;
import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.operation.S3Route;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.S3Dates;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.ClassPathResource;
import org.w3c.dom.Node;

/**
 * Walks the S3 model of the current AWS CLI, and tries all that it describes. When Amazon adds a field, this fails until
 * a line in src/test/resources/s3 says what becomes of it.
 */
class BotocoreModelTest {
    private record FieldRule(String names, String operations, String values, String effect) {}

    private static final Map<ChecksumAlgorithm, OperationStage> STAGES = new EnumMap<>(ChecksumAlgorithm.class);

    private static BotocoreModel model;
    private static List<FieldRule> rules;
    private static List<String> absent;

    @BeforeAll
    static void read() throws IOException {
        model = BotocoreModel.ofCurrentCli();
        rules = linesOf("request-fields.txt").stream()
                .map(line -> line.split(" +\\| +", -1))
                .map(columns -> new FieldRule(columns[0], columns[1], columns[2], columns[3]))
                .toList();
        absent = linesOf("absent-reply-fields.txt");
    }

    /** But for those that S3's model lacks, which CorsTest, FormUploadTest and TemporaryKeysTest cover. */
    static List<String> served() {
        return S3Routes.all().stream()
                .map(S3Route::name)
                .filter(name -> !name.matches("CorsPreflight|PostObject|AssumeRole|GetDataUsage"))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("served")
    void everyFieldOfARequestHasItsEffectAndEveryFieldOfAReplyIsSentOrDoesNotApply(String operation) {
        OperationStage stage = stage(ChecksumAlgorithm.CRC32);
        Outcome plain = stage.play(stage.plain(operation));
        assertThat(plain.reply().status()).as(plain.text()).isBetween(200, 204);
        assertThat(model.requestFields(operation)).isNotEmpty();

        List<Answer> replies = new ArrayList<>(List.of(plain.reply()));
        SoftAssertions.assertSoftly(softly -> {
            for (RequestField field : model.requestFields(operation)) {
                for (String value :
                        field.values().isEmpty() ? Collections.<String>singletonList(null) : field.values()) {
                    softly.check(() -> replies.add(tryField(operation, field, value, plain)));
                }
            }
            replies.addAll(repliesWithEachChecksum(operation));
            softly.check(() -> checkReplyFields(operation, replies));
        });
    }

    @Test
    void everyOtherOperationIsRefusedAndChangesNothing() {
        OperationStage stage = stage(ChecksumAlgorithm.CRC32);
        List<String> others = new ArrayList<>(model.operations());
        others.removeAll(served());
        others.remove("ListDirectoryBuckets"); // Only its host tells it from ListBuckets.
        others.remove("WriteGetObjectResponse"); // Nor can it be told from a form that is posted to a bucket.
        others.removeAll(List.of("GetBucketLifecycle", "PutBucketLifecycle")); // Older names of two that are served.
        assertThat(others).hasSizeGreaterThan(50);

        for (String operation : others) {
            RawRequest request = model.request(operation, stage.bucket(), "key");
            if (operation.equals("GetObjectAnnotation")) {
                request = OperationStage.withParameter(request, "annotationName", "name");
            }
            assertRefusal(operation, stage.play(request));
        }
    }

    /** @param listed one of the values that the model lists, or null if it lists none */
    private static Answer tryField(String operation, RequestField field, String listed, Outcome plain) {
        String name = field.name().toLowerCase(Locale.ROOT);
        FieldRule rule = rules.stream()
                .filter(line -> name.matches(line.names())
                        && operation.matches(line.operations())
                        && (listed == null || listed.matches(line.values())))
                .findFirst()
                .orElseThrow(() -> new AssertionError(
                        "No line says what becomes of " + name + ": " + listed + " in " + operation));
        ChecksumAlgorithm algorithm = Stream.of(ChecksumAlgorithm.values())
                .filter(named -> named.header().equals(name))
                .findFirst()
                .orElse(ChecksumAlgorithm.CRC32);
        OperationStage stage = stage(algorithm);
        String value = listed != null
                ? listed
                : switch (rule.values()) {
                    case "{current}" -> name.endsWith("match") ? "*" : S3Dates.http(Instant.now());
                    case "{zeros}" ->
                        Checksum.of(algorithm, new byte[algorithm.newDigest().digest().length])
                                .value();
                    default -> rule.values().replace("{bucket}", stage.bucket());
                };
        RawRequest request = stage.plain(operation);
        Outcome outcome = stage.play(
                field.inQuery()
                        ? OperationStage.withParameter(request, field.name(), value)
                        : request.with(name.endsWith("-") ? name + "name" : name, value));

        String what = operation + " with " + name + ": " + value;
        String[] effect = rule.effect()
                .replace("{name}", name)
                .replace("{value}", value)
                .replace("{bucket}", stage.bucket())
                .split(" ", 2);
        switch (effect[0]) {
            case "shows" -> assertOnlyFirstHas(what, effect[1], outcome, plain);
            case "hides" -> assertOnlyFirstHas(what, effect[1], plain, outcome);
            case "same" -> assertThat(outcome.text()).as(what).isEqualTo(plain.text());
            case "refused" -> assertRefusal(what, outcome);
            default -> throw new IllegalArgumentException(rule.effect());
        }
        if (outcome.reply().status() >= 400) {
            assertThat(outcome.changedStore())
                    .as("whether the refused %s changed the store", what)
                    .isFalse();
        }
        return outcome.reply();
    }

    private static void assertOnlyFirstHas(String what, String text, Outcome first, Outcome second) {
        assertThat(first.text()).as(what).containsIgnoringCase(text);
        assertThat(second.text()).as(what).doesNotContainIgnoringCase(text);
    }

    private static void assertRefusal(String what, Outcome outcome) {
        assertThat(outcome.reply().status()).as(what).isEqualTo(501);
        assertThat(outcome.changedStore())
                .as("whether %s changed the store", what)
                .isFalse();
    }

    private static List<Answer> repliesWithEachChecksum(String operation) {
        if (model.replyFields(operation).stream().noneMatch(field -> field.matches("(?i).*checksum-?crc32"))) {
            return List.of();
        }
        return Stream.of(ChecksumAlgorithm.values())
                .map(algorithm -> stage(algorithm)
                        .play(stage(algorithm)
                                .plain(operation)
                                .with("x-amz-checksum-mode", "ENABLED")
                                .with("x-amz-sdk-checksum-algorithm", algorithm)
                                .with(
                                        "x-amz-object-attributes",
                                        operation.equals("GetObjectAttributes") ? "Checksum,ObjectParts" : null))
                        .reply())
                .toList();
    }

    private static void checkReplyFields(String operation, List<Answer> replies) {
        Set<String> modelled = model.replyFields(operation);
        Set<String> sent = new TreeSet<>();
        for (Answer reply : replies) {
            if (reply.status() < 300) {
                // A header of Amazon's that the model does not give this operation is a mistake; one of HTTP's is not.
                reply.headers().keySet().stream()
                        .map(name -> name.replaceFirst("(?<=^x-amz-meta-).*", ""))
                        .filter(name -> modelled.contains(name) || name.matches("x-amz-(?!request-id|id-2).*"))
                        .forEach(sent::add);
                if (reply.text().startsWith("<?xml")) {
                    addLeavesBelow(reply.xml(), "", sent);
                }
            }
        }
        sent.removeIf(empty -> modelled.stream().anyMatch(field -> field.startsWith(empty + "/")));
        assertThat(sent)
                .as("the fields of %s's replies", operation)
                .containsExactlyInAnyOrderElementsOf(modelled.stream()
                        .filter(field -> absent.stream().noneMatch((operation + ":" + field)::matches))
                        .toList());
    }

    private static void addLeavesBelow(Node parent, String path, Set<String> leaves) {
        if (parent.getAttributes().getNamedItem("xsi:type") != null) {
            leaves.add(path + "xsi:type");
        }
        for (Node child = parent.getFirstChild(); child != null; child = child.getNextSibling()) {
            if (child.hasChildNodes() && child.getFirstChild().getNodeType() == Node.ELEMENT_NODE) {
                addLeavesBelow(child, path + child.getNodeName() + "/", leaves);
            } else {
                leaves.add(path + child.getNodeName());
            }
        }
    }

    private static OperationStage stage(ChecksumAlgorithm algorithm) {
        return STAGES.computeIfAbsent(algorithm, _ -> new OperationStage(model, algorithm));
    }

    private static List<String> linesOf(String resource) throws IOException {
        return new ClassPathResource("s3/" + resource)
                .getContentAsString(UTF_8)
                .lines()
                .filter(line -> !line.isBlank() && !line.startsWith("#"))
                .toList();
    }
}
