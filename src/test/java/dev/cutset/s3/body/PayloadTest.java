package dev.cutset.s3.body;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.CRC32;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.CRC32C;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.SHA1;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.SHA256;

import dev.cutset.s3.RawRequest;
import dev.cutset.s3.RawRequest.SigningForm;
import dev.cutset.s3.auth.Authenticator;
import dev.cutset.s3.auth.SignatureChain;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PayloadTest {
    private static final Authenticator AUTHENTICATOR =
            new Authenticator(_ -> Optional.of(RawRequest.ROOT), _ -> Optional.empty(), Clock.systemUTC(), false);
    private static final RawRequest DIGITS = RawRequest.put("/bucket/key", "123456789");

    /** Reads a request's body as a PUT does. */
    static byte[] decode(RawRequest request, InputStream body) throws IOException {
        SignatureChain chain = request.headers().containsKey("authorization")
                ? AUTHENTICATOR.authenticate(request.parsed(), Optional::empty).chain()
                : null;
        Payload payload = new Payload(request.headers(), chain, null, () -> body);
        byte[] bytes = payload.readNBytes((int) payload.sizeBytes());
        payload.verify(ChecksumAlgorithm.MD5.newDigest().digest(bytes));
        return bytes;
    }

    private static byte[] decode(RawRequest request) throws IOException {
        return decode(request, new ByteArrayInputStream(request.body()));
    }

    @ParameterizedTest
    @EnumSource(SigningForm.class)
    void decodesEveryFormOfTheSdk(SigningForm form) throws IOException {
        for (var trailer : List.of(CRC32, CRC32C, SHA1, SHA256)) {
            for (int size : new int[] {0, 1, 128 * 1024, 300_001}) {
                byte[] data = new byte[size];
                new Random(size).nextBytes(data);
                assertThat(decode(RawRequest.put("/bucket/key", data).signed(form, trailer)))
                        .isEqualTo(data);
            }
        }
    }

    @Test
    void checksEachPromise() {
        assertRefused(
                "XAmzContentSHA256Mismatch", () -> decode(edit(SigningForm.HASHED, body -> body.replace("56", "65"))));
        assertRefused(
                "SignatureDoesNotMatch",
                () -> decode(edit(SigningForm.SIGNED_CHUNKS, body -> body.replace("456789", "456780"))));
        assertRefused(
                "SignatureDoesNotMatch",
                () -> decode(edit(SigningForm.SIGNED_CHUNKS_AND_TRAILER, body -> body.replace("y/Q5", "y/Q6"))));
        assertRefused(
                "BadDigest",
                () -> decode(edit(SigningForm.UNSIGNED_CHUNKS_AND_TRAILER, body -> body.replace("y/Q5", "y/Q6"))));
        assertRefused("BadDigest", () -> decode(DIGITS.with("content-md5", "1B2M2Y8AsgTpgAmY7PhCfg==")));
        assertRefused("BadDigest", () -> decode(DIGITS.with("x-amz-checksum-crc64nvme", "AAAAAAAAAAA=")));
        assertRefused("InvalidDigest", () -> decode(DIGITS.with("content-md5", "short")));
        assertRefused("IncompleteBody", () -> decode(DIGITS.with("content-length", 10)));
    }

    @Test
    void aSignedBodyCannotShedItsSignaturesOrItsTrailer() {
        assertRefused(
                "SignatureDoesNotMatch",
                () -> decode(edit(SigningForm.SIGNED_CHUNKS, body -> body.replaceAll(";.*", ""))));
        assertRefused(
                "SignatureDoesNotMatch",
                () -> decode(edit(
                        SigningForm.SIGNED_CHUNKS_AND_TRAILER, body -> body.replaceAll("x-amz-trailer.*\r\n", ""))));
        assertRefused(
                "MalformedTrailerError",
                () -> decode(
                        edit(SigningForm.UNSIGNED_CHUNKS_AND_TRAILER, body -> body.replaceAll("x-amz.*\r\n", ""))));
        assertRefused(
                "InvalidRequest",
                () -> decode(DIGITS.signed(SigningForm.SIGNED_CHUNKS, null).with("authorization", null)));
    }

    @Test
    void takesTheLineEndsOfOtherClients() throws IOException {
        RawRequest request = edit(SigningForm.SIGNED_CHUNKS_AND_TRAILER, body -> body.replace("==\r\n", "==\n\r\n"));
        assertThat(decode(request)).isEqualTo(DIGITS.body());
    }

    @Test
    void theDecodedLengthMustBeTrue() {
        RawRequest unsigned =
                DIGITS.signed(SigningForm.UNSIGNED_CHUNKS_AND_TRAILER, CRC32).with("authorization", null);
        assertRefused("IncompleteBody", () -> decode(unsigned.with("x-amz-decoded-content-length", 8)));
        assertRefused("IncompleteBody", () -> decode(unsigned.with("x-amz-decoded-content-length", 10)));
        assertRefused("MissingContentLength", () -> decode(unsigned.with("x-amz-decoded-content-length", null)));
        assertRefused("EntityTooLarge", () -> decode(unsigned.with("x-amz-decoded-content-length", (5L << 30) + 1)));
    }

    @Test
    void refusesHeadersThatContradictEachOther() {
        RawRequest crc32 = DIGITS.with("x-amz-checksum-crc32", "y/Q5Jg==");
        assertRefused("InvalidRequest", () -> decode(crc32.with("x-amz-checksum-crc32c", "4waSgw==")));
        assertRefused("InvalidRequest", () -> decode(crc32.with("x-amz-sdk-checksum-algorithm", "SHA1")));
        assertRefused("InvalidRequest", () -> decode(DIGITS.with("x-amz-trailer", "x-amz-checksum-crc32")));
        assertRefused("InvalidRequest", () -> decode(DIGITS.with("x-amz-decoded-content-length", 3)));
        assertRefused("InvalidArgument", () -> decode(DIGITS.with("x-amz-content-sha256", "STREAMING-ANYTHING")));
    }

    private static RawRequest edit(SigningForm form, UnaryOperator<String> change) {
        RawRequest signed = DIGITS.signed(form, CRC32);
        String before = new String(signed.body(), ISO_8859_1);
        String after = change.apply(before);
        assertThat(after).isNotEqualTo(before);
        return new RawRequest(signed.method(), signed.target(), signed.headers(), after.getBytes(ISO_8859_1));
    }
}
