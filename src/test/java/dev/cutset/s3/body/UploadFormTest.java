package dev.cutset.s3.body;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawRequest;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UploadFormTest {
    private static final String END = "--boundary--\r\n";
    private static final Instant NOW = Instant.parse("2026-03-01T12:00:00Z");

    @Test
    void aFileArrivesWholeHoweverItIsCutAndHoweverMuchItLooksLikeTheBoundary() throws IOException {
        Random random = new Random(1);
        String[] pieces = {"\r", "\n", "\r\n", "\r\n--", "\r\n--boundar", "--", "ÿ\0", "x".repeat(5000)};
        for (int round = 0; round < 300; round++) {
            StringBuilder file = new StringBuilder();
            for (int count = random.nextInt(60); count > 0; count--) {
                file.append(pieces[random.nextInt(pieces.length)]);
            }
            String body = "preamble\r\n" + part("Key", "a/${filename}") + file(file) + part("submit", "Go") + END;

            UploadForm form = read(inPieces(body, random, 1 << random.nextInt(16)));

            assertThat(form.fields()).isEqualTo(Map.of("key", "a/say \"a;b\".txt"));
            assertThat(new String(form.file(0, Long.MAX_VALUE).readAllBytes(), ISO_8859_1))
                    .isEqualTo(file.toString());
        }
    }

    @Test
    void aFormThatIsCutShortNeverYieldsAFile() {
        String body = part("key", "k") + file("content") + "--boundary--";
        for (int length = 0; length < body.length(); length++) {
            String cut = body.substring(0, length);
            assertRefused("MalformedPOSTRequest", () -> fileIn(cut, 0, 100));
        }
    }

    @Test
    void everythingIsBoundedAndNothingIsDroppedInSilence() throws IOException {
        assertThat(fileIn(file("four") + END, 4, 4)).hasSize(4);
        assertRefused("EntityTooLarge", () -> fileIn(file("four") + END, 0, 3));
        assertRefused("EntityTooSmall", () -> fileIn(file("four") + END, 5, 9));
        assertRefused("MalformedPOSTRequest", () -> fileIn(file("a\r\n--boundary, and more") + END, 0, 99));
        assertRefused("InvalidArgument", () -> fileIn(file("a") + file("b") + END, 0, 9));
        assertRefused("InvalidArgument", () -> fileIn(part("key", "a") + part("KEY", "b") + file("") + END, 0, 9));
        assertRefused("InvalidArgument", () -> fileIn(part("key", "a") + END, 0, 9));
        String large = part("x", "x".repeat(70_000));
        for (String body :
                new String[] {large + file(""), file("") + large, part("x", "${filename}".repeat(5500)) + file("")}) {
            assertRefused("MaxPostPreDataLengthExceededError", () -> fileIn(body + END, 0, 9));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'bucket':'b'}, ['starts-with','$Key','up/'], ['starts-with','$content-type','image/'] | image/png |
            {'bucket':'b'}, ['starts-with','$key',''], ['starts-with','$content-type','image/'] | image/png,text/html | AccessDenied
            {'bucket':'c'}, ['starts-with','$key',''], {'content-type':'a'} | a | AccessDenied
            {'bucket':'b'}, ['eq','$key','up/'], {'content-type':'a'} | a | AccessDenied
            {'bucket':'b'}, ['starts-with','$key',''] | a | AccessDenied
            ['starts-with','$key',''], {'content-type':'a'} | a | AccessDenied
            {'bucket':'b'}, ['starts-with','$key',''], {'content-type':'a'}, {'acl':'private'} | a | AccessDenied
            ['ends-with','$key','x'] | a | InvalidPolicyDocument
            ['content-length-range',-1,5] | a | InvalidPolicyDocument
            {} | a | InvalidPolicyDocument
            """)
    void aPolicyMustAllowEveryField(String conditions, String type, String refusal) {
        Map<String, String> fields = Map.of("key", "up/a", "content-type", type, "x-ignore-me", "", "bucket", "c");
        if (refusal != null) {
            assertRefused(refusal, () -> policy(conditions).check(fields, "b", NOW));
        } else {
            policy(conditions).check(fields, "b", NOW);
            assertRefused("AccessDenied", () -> policy(conditions).check(fields, "b", NOW.plusSeconds(1)));
        }
    }

    private static FormPolicy policy(String conditions) {
        String json = "{'expiration':'2026-03-01T12:00:01.000Z','conditions':[" + conditions + "]}";
        return new FormPolicy(
                Base64.getEncoder().encodeToString(json.replace('\'', '"').getBytes(UTF_8)));
    }

    private static byte[] fileIn(String body, long minBytes, long maxBytes) throws IOException {
        return read(new ByteArrayInputStream(body.getBytes(ISO_8859_1)))
                .file(minBytes, maxBytes)
                .readAllBytes();
    }

    private static UploadForm read(InputStream body) {
        return UploadForm.read(
                RawRequest.of("POST", "/b")
                        .with("content-type", "multipart/form-data; boundary=boundary")
                        .parsed(),
                () -> body);
    }

    private static InputStream inPieces(String body, Random random, int maxBytes) {
        return new FilterInputStream(new ByteArrayInputStream(body.getBytes(ISO_8859_1))) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                return super.read(into, offset, Math.min(length, 1 + random.nextInt(maxBytes)));
            }
        };
    }

    private static String part(String name, String value) {
        return "--boundary\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n";
    }

    private static String file(CharSequence content) {
        return "--boundary\r\nContent-Type: text/plain\r\nContent-Disposition: form-data; name=\"file\";"
                + " filename=\"C:\\home\\say %22a;b%22.txt\"\r\n\r\n" + content + "\r\n";
    }
}
