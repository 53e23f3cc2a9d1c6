package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.S3Client;

/** Setting and reading lifecycle rules. In the tables, a{b} stands for the element a with the content b. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class LifecycleRulesTest {
    private static final String DAY = "Expiration{Days{1}}";
    private static final String SOUND = "ID{sound}Filter{}Status{Enabled}" + DAY;

    static final String EVERY_ELEMENT = xml("LifecycleConfiguration{"
            + Stream.of(
                            "Prefix{p}AbortIncompleteMultipartUpload{DaysAfterInitiation{1}}",
                            "Filter{Prefix{p}}Expiration{ExpiredObjectDeleteMarker{true}}",
                            "Filter{Tag{Key{k}Value{v}}}Expiration{Date{2099-01-01}}",
                            "Filter{ObjectSizeGreaterThan{1}}" + DAY,
                            "Filter{ObjectSizeLessThan{9}}" + DAY,
                            "Filter{And{Prefix{p}Tag{Key{k}Value{v}}ObjectSizeGreaterThan{1}ObjectSizeLessThan{9}}}"
                                    + "NoncurrentVersionExpiration{NoncurrentDays{1}NewerNoncurrentVersions{1}}")
                    .map(rule -> "Rule{Status{Disabled}" + rule + "}")
                    .collect(Collectors.joining())
            + "}");

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();

    @ParameterizedTest
    @ValueSource(
            strings = {
                SOUND,
                "ID{a}Prefix{}Status{Disabled}Expiration{Date{2031-01-01T00:00:00.000Z}}",
                "ID{a}Filter{Prefix{}}Status{Enabled}Expiration{ExpiredObjectDeleteMarker{true}}",
                "ID{a}Filter{Prefix{ é&lt;&#xd; }}Status{Enabled}Expiration{ExpiredObjectDeleteMarker{false}}",
                "ID{a}Filter{Tag{Key{k}Value{}}}Status{Enabled}NoncurrentVersionExpiration{NewerNoncurrentVersions{100}}",
                "ID{a}Filter{ObjectSizeGreaterThan{0}}Status{Enabled}Expiration{Days{2147483647}}",
                "ID{a}Filter{And{Prefix{p/}Tag{Key{a}Value{2}}Tag{Key{z}Value{1}}ObjectSizeGreaterThan{5}"
                        + "ObjectSizeLessThan{6000000000}}}Status{Enabled}" + DAY,
                "ID{a}Filter{Prefix{p}}Status{Enabled}" + DAY
                        + "NoncurrentVersionExpiration{NoncurrentDays{2}NewerNoncurrentVersions{3}}"
                        + "AbortIncompleteMultipartUpload{DaysAfterInitiation{4}}"
            })
    void aRuleIsReadBackAsItWasWritten(String rule) {
        assertThat(put("Rule{" + rule + "}").status()).isEqualTo(200);
        assertThat(stored()).contains(xml("Rule{" + rule + "}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Filter{Prefix{a}Tag{Key{k}Value{v}}}      | Filter{And{Prefix{a}Tag{Key{k}Value{v}}}}
            Filter{Prefix{a/}And{Prefix{a}}}          | Filter{And{Prefix{a/}}}
            Filter{Prefix{a}And{Prefix{a/}}}          | Filter{And{Prefix{a/}}}
            Filter{Tag{Key{k}}}                       | Filter{Tag{Key{k}Value{}}}
            """)
    void conditionsBesideEachOtherMustAllHold(String written, String meant) {
        put("Rule{Status{Enabled}" + written + DAY + "}");
        assertThat(stored()).contains(xml(meant));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Filter{}                                                            | InvalidRequest  | needs Expiration
            Expiration{Days{1}}                                                 | MalformedXML    | exactly one of <Filter> and <Prefix>
            Prefix{a}Filter{}Expiration{Days{1}}                                | MalformedXML    | exactly one of <Filter> and <Prefix>
            Filter{Prefx{logs/}}Expiration{Days{1}}                             | MalformedXML    | cannot hold <Prefx>
            Filter{logs/}Expiration{Days{1}}                                    | MalformedXML    | no text
            Filter{Prefix{Value{logs/}}}Expiration{Days{1}}                     | MalformedXML    | no elements
            Filter{And{Tags{Tag{Key{k}Value{v}}}}}Expiration{Days{1}}           | MalformedXML    | cannot hold <Tags>
            Filter{Prefix{a}Prefix{b}}Expiration{Days{1}}                       | MalformedXML    | only one <Prefix>
            Filter{Prefix{a}And{Prefix{b}}}Expiration{Days{1}}                  | MalformedXML    | two prefixes
            Filter{And{Tag{Key{k}Value{1}}Tag{Key{k}Value{2}}}}Expiration{Days{1}} | InvalidRequest | tag k twice
            Filter{Tag{Key{}Value{v}}}Expiration{Days{1}}                       | InvalidTag      | 1 to 128
            Filter{ObjectSizeGreaterThan{-1}}Expiration{Days{1}}                | InvalidArgument | negative
            Filter{ObjectSizeLessThan{0}}Expiration{Days{1}}                    | InvalidArgument | at least 1
            Filter{And{ObjectSizeGreaterThan{5}ObjectSizeLessThan{5}}}Expiration{Days{1}} | InvalidRequest | must be less than
            Filter{}Expiration{}                                                | MalformedXML    | exactly one of Days
            Filter{}Expiration{Days{0}}                                         | InvalidArgument | Days must be at least 1
            Filter{}Expiration{Days{-1}}                                        | InvalidArgument | Days must be at least 1
            Filter{}Expiration{Days{1.5}}                                       | MalformedXML    | whole number
            Filter{}Expiration{Days{4294967297}}                                | MalformedXML    | too large
            Filter{}Expiration{Days{1}Date{2031-01-01T00:00:00Z}}               | MalformedXML    | exactly one of Days
            Filter{}Expiration{Days{1}ExpiredObjectDeleteMarker{true}}          | MalformedXML    | exactly one of Days
            Filter{}Expiration{ExpiredObjectDeleteMarker{yes}}                  | MalformedXML    | true or false
            Filter{}Expiration{Date{2031-01-01T00:00:00+01:00}}                 | InvalidArgument | midnight UTC
            Filter{}Expiration{Date{0001-01-01T00:00:00Z}}                      | InvalidArgument | 1970 to 9999
            Filter{}Expiration{Date{tomorrow}}                                  | InvalidArgument | ISO 8601
            Filter{Tag{Key{k}Value{v}}}Expiration{ExpiredObjectDeleteMarker{true}} | InvalidRequest | by tag or size
            Filter{ObjectSizeLessThan{9}}AbortIncompleteMultipartUpload{DaysAfterInitiation{1}} | InvalidRequest | by tag or size
            Filter{}AbortIncompleteMultipartUpload{DaysAfterInitiation{0}}      | InvalidArgument | DaysAfterInitiation must
            Filter{}AbortIncompleteMultipartUpload{}                            | MalformedXML    | lacks <DaysAfterInitiation>
            Filter{}NoncurrentVersionExpiration{}                               | MalformedXML    | needs NoncurrentDays
            Filter{}NoncurrentVersionExpiration{NoncurrentDays{0}}              | InvalidArgument | NoncurrentDays must
            Filter{}NoncurrentVersionExpiration{NewerNoncurrentVersions{0}}     | InvalidArgument | from 1 to 100
            Filter{}NoncurrentVersionExpiration{NewerNoncurrentVersions{101}}   | InvalidArgument | from 1 to 100
            Prefix{}NoncurrentVersionExpiration{NewerNoncurrentVersions{1}}     | InvalidRequest  | needs a Filter
            ID{sound}Filter{}Expiration{Days{1}}                                | InvalidArgument | same ID
            Filter{}Expiration{Days{9}}Transition{Days{1}StorageClass{GLACIER}} | NotImplemented  | no other storage tier
            Filter{}NoncurrentVersionTransition{NoncurrentDays{1}}              | NotImplemented  | no other storage tier
            Filter{}Expiration{Days{1}ExpiredObjectAllVersions{true}}           | NotImplemented  | extension of MinIO's
            """)
    void aBadRuleIsRefusedByItsCauseAndChangesNothing(String rule, String code, String cause) {
        put("Rule{ID{before}Filter{}Status{Disabled}" + DAY + "}");
        String before = stored();

        Answer answer = put("Rule{" + SOUND + "}Rule{Status{Enabled}" + rule + "}");

        assertThat(answer.all("Code")).containsExactly(code);
        assertThat(answer.xml().getTextContent()).contains(cause);
        assertThat(stored()).isEqualTo(before);
    }

    @Test
    void theNumberAndSizeOfRulesAreBounded() {
        assertThat(put("").all("Code")).containsExactly("MalformedXML");
        assertThat(put(rules(1001, "")).all("Code")).containsExactly("MalformedXML");
        assertThat(put(rules(1, "é".repeat(513))).all("Code")).containsExactly("InvalidRequest");
        assertThat(put(rules(1000, "p".repeat(1024))).text()).contains("more than 1 MiB");
        assertThat(put("Rule{" + SOUND.replace("sound", "i".repeat(256)) + "}").all("Code"))
                .containsExactly("InvalidArgument");

        assertThat(put(rules(1000, "p")).status()).isEqualTo(200);
        assertThat(s3.getBucketLifecycleConfiguration(r -> r.bucket(bucket)).rules())
                .extracting(rule -> rule.id())
                .hasSize(1000)
                .doesNotHaveDuplicates();
    }

    @Test
    void rulesAreDeletedAndGoWithTheirBucket() {
        put("Rule{" + SOUND + "}");
        s3.deleteBucketLifecycle(r -> r.bucket(bucket));
        s3.deleteBucketLifecycle(r -> r.bucket(bucket));
        assertRefused("NoSuchLifecycleConfiguration", () -> s3.getBucketLifecycleConfiguration(r -> r.bucket(bucket)));

        put("Rule{" + SOUND + "}");
        s3.deleteBucket(r -> r.bucket(bucket));
        assertThat(put("Rule{" + SOUND + "}").all("Code")).containsExactly("NoSuchBucket");
        s3.createBucket(r -> r.bucket(bucket));
        assertRefused("NoSuchLifecycleConfiguration", () -> s3.getBucketLifecycleConfiguration(r -> r.bucket(bucket)));
    }

    @Test
    void theOptionForTransitionsIsReadBackAsTerraformExpects() {
        String header = "x-amz-transition-default-minimum-object-size";
        endpoint.send(request("Rule{" + SOUND + "}").with(header, "varies_by_storage_class"));
        assertThat(get().headers()).containsEntry(header, "varies_by_storage_class");

        assertThat(endpoint.send(request("Rule{" + SOUND + "}").with(header, "other"))
                        .all("Code"))
                .containsExactly("InvalidRequest");
        put("Rule{" + SOUND + "}");
        assertThat(get().headers()).containsEntry(header, "all_storage_classes_128K");
    }

    private static String rules(int count, String prefix) {
        return IntStream.range(0, count)
                .mapToObj(_ -> "Rule{Status{Enabled}Filter{Prefix{" + prefix + "}}" + DAY + "}")
                .collect(Collectors.joining());
    }

    private Answer put(String rules) {
        return endpoint.send(request(rules));
    }

    private RawRequest request(String rules) {
        return RawRequest.put("/" + bucket + "?lifecycle", xml("LifecycleConfiguration{" + rules + "}"));
    }

    private Answer get() {
        return endpoint.send(RawRequest.of("GET", "/" + bucket + "?lifecycle"));
    }

    private String stored() {
        return get().text();
    }

    static String xml(String shorthand) {
        String expanded = shorthand.replaceAll("(?<!\\w)(\\w++)\\{([^{}]*+)}", "<$1>$2</$1>");
        return expanded.equals(shorthand) ? expanded : xml(expanded);
    }
}
