package dev.cutset.access.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In the tables, JSON has single quotes, and facts are {@code key=value+value;key=value}. */
class PolicyDocumentTest {
    private static final String GET = "s3:GetObject";

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'Action': 's3:GetObject'     | s3:GetObject    | true
            'Action': 's3:GetObject'     | s3:GetObjectAcl | false
            'Action': 'S3:getobject'     | s3:GetObject    | true
            'Action': 's3:Get*'          | s3:GetBucketAcl | true
            'Action': 's3:*Object'       | s3:PutObjectAcl | false
            'Action': 's3:?etObject'     | s3:GetObject    | true
            'Action': '*'                | s3:DeleteBucket | true
            'NotAction': ['s3:Delete*']  | s3:DeleteBucket | false
            'NotAction': ['s3:Delete*']  | s3:PutObject    | true
            """)
    void matchesActions(String actions, String action, boolean allowed) {
        PolicyDocument policy = PolicyDocument.parse(allowing(actions + ", 'Resource': '*'"));
        assertThat(policy.allowance(action, "b/k", RequestFacts.NONE) != null).isEqualTo(allowed);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Resource    | b                           | b/k        |                    | false
            Resource    | b/*                         | b          |                    | false
            Resource    | b/*                         | b/a/b/c    |                    | true
            Resource    | b/*                         | bb/k       |                    | false
            Resource    | b/K                         | b/k        |                    | false
            Resource    | b/a.c                       | b/abc      |                    | false
            Resource    | b/?                         | b/😀       |                    | true
            Resource    | b/${aws:username}/*         | b/ann/k    | aws:username=ann   | true
            Resource    | b/${aws:username}/*         | b/bob/k    | aws:username=ann   | false
            Resource    | b/${aws:username}*          | b/k        |                    | false
            Resource    | b/${aws:Referer}            | b/k        | aws:referer=*      | false
            Resource    | b/${aws:Referer}            | b/*        | aws:referer=*      | true
            Resource    | b/${*}${?}${$}              | b/*?$      |                    | true
            Resource    | b/${*}                      | b/k        |                    | false
            NotResource | b/secret/*                  | b/secret/k |                    | false
            NotResource | b/secret/*                  | b/k        |                    | true
            """)
    void matchesResources(String field, String pattern, String resource, String facts, boolean allowed) {
        PolicyDocument policy =
                PolicyDocument.parse(allowing("'Action': '*', '" + field + "': 'arn:aws:s3:::" + pattern + "'"));
        assertThat(policy.allowance(GET, resource, facts(facts)) != null).isEqualTo(allowed);
    }

    @Test
    void aVariableMayHaveADefault() {
        TextPattern pattern = TextPattern.withWildcards("${aws:username, 'guests'}/*");
        assertThat(pattern.matches("guests/k", RequestFacts.NONE)).isTrue();
        assertThat(pattern.matches("guests/k", facts("aws:username=ann"))).isFalse();
    }

    @Test
    void wildcardsAgreeWithRegularExpressions() {
        SplittableRandom random = new SplittableRandom(1);
        int matched = 0;
        for (int i = 0; i < 20_000; i++) {
            String pattern = randomText(random, "ab*?");
            String text = randomText(random, "ab");
            boolean expected = Pattern.matches(pattern.replace("?", ".").replace("*", ".*"), text);
            assertThat(TextPattern.withWildcards(pattern).matches(text, RequestFacts.NONE))
                    .as("%s against %s", pattern, text)
                    .isEqualTo(expected);
            matched += expected ? 1 : 0;
        }
        assertThat(matched).isBetween(2_000, 18_000);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            StringEquals                 | s3:prefix   | ['a', 'b']             | b                    | true
            StringEquals                 | s3:prefix   | 'a*'                   | ab                   | false
            StringEquals                 | s3:prefix   | 'a'                    |                      | false
            StringEqualsIfExists         | s3:prefix   | 'a'                    |                      | true
            StringEqualsIfExists         | s3:prefix   | 'a'                    | b                    | false
            StringNotEquals              | s3:prefix   | ['a', 'b']             | b                    | false
            StringNotEquals              | s3:prefix   | ['a', 'b']             | c                    | true
            StringNotEquals              | s3:prefix   | 'a'                    |                      | true
            StringEqualsIgnoreCase       | s3:prefix   | 'aB'                   | Ab                   | true
            StringNotEqualsIgnoreCase    | s3:prefix   | 'aB'                   | Ab                   | false
            StringLike                   | s3:prefix   | 'home/*'               | home/x               | true
            StringNotLike                | s3:prefix   | 'home/*'               | home/x               | false
            NumericLessThan              | s3:max-keys | 10                     | 9                    | true
            NumericLessThan              | s3:max-keys | '10'                   | 10                   | false
            NumericLessThanEquals        | s3:max-keys | 10                     | 10                   | true
            NumericGreaterThan           | s3:max-keys | 10                     | 10                   | false
            NumericGreaterThanEquals     | s3:max-keys | 10                     | 10                   | true
            NumericEquals                | s3:max-keys | 10.0                   | 010                  | true
            NumericNotEquals             | s3:max-keys | 10                     | 10                   | false
            NumericLessThan              | s3:max-keys | 10                     | few                  | false
            DateLessThan                 | aws:CurrentTime | '2030-01-01T01:00:00+01:00' | 2029-12-31T23:59:59Z | true
            DateLessThan                 | aws:CurrentTime | '2030-01-01'       | 2030-01-01T00:00:00Z | false
            DateGreaterThan              | aws:CurrentTime | 1893456000         | 2030-01-01T00:00:01Z | true
            Bool                         | aws:SecureTransport | false          | false                | true
            Bool                         | aws:SecureTransport | 'true'         | false                | false
            IpAddress                    | aws:SourceIp | '10.1.0.0/16'         | 10.1.255.3           | true
            IpAddress                    | aws:SourceIp | '10.1.0.0/16'         | 10.2.0.0             | false
            IpAddress                    | aws:SourceIp | '10.1.2.3'            | 10.1.2.3             | true
            IpAddress                    | aws:SourceIp | '0.0.0.0/0'           | ::1                  | false
            IpAddress                    | aws:SourceIp | '2001:db8::/32'       | 2001:db8:0:0:0:0:0:7 | true
            NotIpAddress                 | aws:SourceIp | ['10.0.0.0/8', '::1'] | 11.0.0.1             | true
            ArnLike                      | aws:PrincipalArn | 'arn:aws:iam:::user/a*' | arn:aws:iam:::user/ann | true
            ArnNotEquals                 | aws:PrincipalArn | 'arn:aws:iam:::user/ann' | arn:aws:iam:::user/ann | false
            Null                         | s3:x-amz-acl | true                  |                      | true
            Null                         | s3:x-amz-acl | true                  | private              | false
            Null                         | s3:x-amz-acl | 'false'               | private              | true
            Null                         | s3:x-amz-acl | 'false'               |                      | false
            ForAllValues:StringEquals    | s3:RequestObjectTagKeys | ['a', 'b'] | a+b                  | true
            ForAllValues:StringEquals    | s3:RequestObjectTagKeys | ['a', 'b'] | a+c                  | false
            ForAllValues:StringEquals    | s3:RequestObjectTagKeys | ['a', 'b'] |                      | true
            ForAnyValue:StringEquals     | s3:RequestObjectTagKeys | ['a', 'b'] | c+a                  | true
            ForAnyValue:StringEquals     | s3:RequestObjectTagKeys | ['a', 'b'] |                      | false
            ForAnyValue:StringNotEquals  | s3:RequestObjectTagKeys | ['a', 'b'] | a+c                  | true
            ForAllValues:StringNotEquals | s3:RequestObjectTagKeys | ['a', 'b'] | a+c                  | false
            """)
    void appliesConditions(String operator, String key, String values, String actual, boolean holds) {
        PolicyDocument policy = PolicyDocument.parse(allowing(
                "'Action': '*', 'Resource': '*', 'Condition': {'%s': {'%s': %s}}".formatted(operator, key, values)));
        RequestFacts facts = facts(actual == null ? null : key + "=" + actual);
        assertThat(policy.allowance(GET, "b/k", facts) != null).isEqualTo(holds);
    }

    @Test
    void everyConditionMustHold() {
        PolicyDocument policy = PolicyDocument.parse(allowing("""
                'Action': '*', 'Resource': '*',
                'Condition': {'StringEquals': {'s3:prefix': 'a', 's3:delimiter': '/'}, 'Null': {'s3:max-keys': true}}"""));
        assertThat(policy.allowance(GET, "b", facts("s3:prefix=a;s3:delimiter=/")))
                .isNotNull();
        assertThat(policy.allowance(GET, "b", facts("s3:prefix=a"))).isNull();
        assertThat(policy.allowance(GET, "b", facts("s3:prefix=a;s3:delimiter=/;s3:max-keys=1")))
                .isNull();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'Principal': '*'                                   | true  | true  | true
            'Principal': {'AWS': ['ann', '*']}                 | true  | true  | true
            'Principal': {'AWS': 'arn:aws:iam:::user/ann'}     | true  | false | false
            'Principal': {'AWS': 'arn:aws:iam::ann:root'}      | true  | false | false
            'Principal': {'CanonicalUser': 'bob'}              | false | false | false
            'Principal': '*', 'Condition': {'StringEquals': {'aws:username': 'ann'}}         | true  | false | false
            'Principal': '*', 'Condition': {'StringLike': {'aws:username': 'a*'}}            | true  | false | true
            'Principal': '*', 'Condition': {'StringEqualsIfExists': {'aws:username': 'ann'}} | true  | true  | true
            'Principal': '*', 'Condition': {'IpAddress': {'aws:SourceIp': '10.0.0.0/8'}}     | false | false | false
            'Principal': '*', 'Condition': {'IpAddress': {'aws:SourceIp': '0.0.0.0/1'}}      | false | false | true
            'Principal': '*', 'Condition': {'StringEquals': {'aws:Referer': 'x'}}            | false | false | true
            """)
    void namesPrincipalsAndKnowsWhatIsPublic(String whom, boolean ann, boolean anonymous, boolean isPublic) {
        PolicyDocument policy =
                PolicyDocument.parseForBucket("b", allowing(whom + ", 'Action': '*', 'Resource': 'arn:aws:s3:::b/*'"));
        assertThat(policy.allowance(GET, "b/k", facts("aws:username=ann")) != null)
                .isEqualTo(ann);
        assertThat(policy.allowance(GET, "b/k", RequestFacts.NONE) != null).isEqualTo(anonymous);
        assertThat(policy.isPublic()).isEqualTo(isPublic);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'Resource': '*'                                            | either Action or NotAction
            'Action': '*', 'NotAction': '*', 'Resource': '*'           | either Action or NotAction
            'Action': [], 'Resource': '*'                              | Action is missing or empty
            'Action': 7, 'Resource': '*'                               | Action must be a string
            'Action': 's3:GetObjects', 'Resource': '*'                 | "s3:GetObjects" names no action
            'Action': 'admin:*', 'Resource': '*'                       | give the user a role
            'Action': '*'                                              | either Resource or NotResource
            'Action': '*', 'Resource': 'photos/*'                      | must be "*", arn:aws:s3:::<bucket>
            'Action': '*', 'Resource': 'arn:aws:s3:::b/${jwt:sub}'     | "jwt:sub" is not supported
            'Action': '*', 'Resource': 'arn:aws:s3:::b/${aws:username' | not well formed
            'Action': '*', 'Resource': '*', 'Principal': '*'           | Only a bucket's policy
            'Action': '*', 'Resource': '*', 'Conditions': {}           | but has "Conditions"
            'Action': '*', 'Resource': '*', 'Effect': 'Deny'           | not valid JSON
            'Action': '*', 'Resource': '*', 'Condition': []            | Condition must be a JSON object
            'Action': '*', 'Resource': '*', 'Condition': {'Bool': {}}  | Bool must be a JSON object
            'Action': '*', 'Resource': '*', 'Condition': {'BinaryEquals': {'s3:prefix': 'a'}}     | operator "BinaryEquals"
            'Action': '*', 'Resource': '*', 'Condition': {'NullIfExists': {'s3:prefix': true}}    | operator "NullIfExists"
            'Action': '*', 'Resource': '*', 'Condition': {'StringEquals': {'aws:SourceVpc': 'a'}} | key "aws:SourceVpc"
            'Action': '*', 'Resource': '*', 'Condition': {'StringEquals': {'s3:prefix': []}}      | missing or empty
            'Action': '*', 'Resource': '*', 'Condition': {'StringEquals': {'s3:prefix': null}}    | must be a string
            'Action': '*', 'Resource': '*', 'Condition': {'Bool': {'aws:SecureTransport': 'no'}}  | true or false
            'Action': '*', 'Resource': '*', 'Condition': {'IpAddress': {'aws:SourceIp': 'host'}}  | an address or a network
            'Action': '*', 'Resource': '*', 'Condition': {'IpAddress': {'aws:SourceIp': '10.1/16'}}     | an address or a network
            'Action': '*', 'Resource': '*', 'Condition': {'IpAddress': {'aws:SourceIp': '10.0.0.0/33'}} | an address or a network
            'Action': '*', 'Resource': '*', 'Condition': {'NumericEquals': {'s3:max-keys': 'ten'}}      | a number
            'Action': '*', 'Resource': '*', 'Condition': {'DateEquals': {'aws:CurrentTime': 'noon'}}    | ISO 8601
            """)
    void refusesAStatementThatItCouldNotEnforce(String fields, String reason) {
        assertThatThrownBy(() -> PolicyDocument.parse(allowing(fields)))
                .isInstanceOf(InvalidPolicyException.class)
                .hasMessageContaining(reason);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ``                                                   | must be a JSON object
            []                                                   | must be a JSON object
            {} {}                                                | not valid JSON
            {}                                                   | Statement is missing
            {'Version': '2024-01-01', 'Statement': []}           | Version must be
            {'Statement': {'Effect': 'allow'}}                   | Statement 1: Effect must be
            {'Statement': {'Effect': 'Allow', 'Action': '*', 'Resource': '*'}}                                        | either Principal or NotPrincipal
            {'Statement': {'Effect': 'Allow', 'Action': '*', 'Resource': '*', 'Principal': {}}}                       | names nobody
            {'Statement': {'Effect': 'Allow', 'Action': '*', 'Resource': '*', 'NotPrincipal': {'AWS': 'ann'}}}        | only with Deny
            {'Statement': {'Effect': 'Allow', 'Action': '*', 'Resource': '*', 'Principal': {'Service': 's3'}}}        | but has "Service"
            {'Statement': {'Effect': 'Deny', 'Action': '*', 'Resource': '*', 'Principal': {'AWS': 'arn:aws:iam:::user/*'}}} | without wildcards
            {'Statement': {'Effect': 'Allow', 'Action': '*', 'Resource': 'arn:aws:s3:::other/*', 'Principal': '*'}}   | not in the bucket b
            """)
    void refusesABadPolicyForABucket(String json, String reason) {
        assertThatThrownBy(() -> PolicyDocument.parseForBucket("b", json.replace('\'', '"')))
                .isInstanceOf(InvalidPolicyException.class)
                .hasMessageContaining(reason);
    }

    @Test
    void refusesWhatIsTooLargeOrTooDeep() {
        assertThatThrownBy(() -> PolicyDocument.parse(allowing("'Action': '*', 'Resource': '*'") + " ".repeat(20_480)))
                .hasMessageContaining("at most 20480 bytes");
        assertThatThrownBy(() -> PolicyDocument.parse("[".repeat(20_000))).isInstanceOf(InvalidPolicyException.class);
    }

    private static String allowing(String fields) {
        return ("{'Version': '2012-10-17', 'Statement': [{'Effect': 'Allow', " + fields + "}]}").replace('\'', '"');
    }

    private static RequestFacts facts(String listed) {
        Map<String, List<String>> facts = new HashMap<>();
        for (String fact : listed == null ? new String[0] : listed.split(";", -1)) {
            String[] halves = fact.split("=", 2);
            facts.put(halves[0], List.of(halves[1].split("\\+", -1)));
        }
        return RequestFacts.of(facts);
    }

    private static String randomText(SplittableRandom random, String alphabet) {
        return random.ints(random.nextInt(7), 0, alphabet.length())
                .mapToObj(index -> alphabet.substring(index, index + 1))
                .collect(Collectors.joining());
    }
}
