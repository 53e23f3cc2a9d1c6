package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.SIGNATURE_DOES_NOT_MATCH;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Request;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * What a request says of its own Signature V2: well formed and timely, but not yet verified.
 *
 * @param dateLines what may stand for the time in the signed text
 */
record SignatureV2(String accessKey, String signature, List<String> dateLines) {
    static final String SCHEME = "AWS ";
    static final String KEY_PARAMETER = "AWSAccessKeyId";
    private static final String HMAC = "HmacSHA1";

    static SignatureV2 ofHeader(S3Request request, String authorization, Instant now) {
        int colon = authorization.lastIndexOf(':');
        if (colon <= SCHEME.length()) {
            throw INVALID_ARGUMENT
                    .because("A Signature V2 header must be AWS KEY:SIGNATURE.")
                    .argument("Authorization", null);
        }
        String date = request.headers().getOrDefault("date", "");
        String amazonDate = request.header("x-amz-date");
        Instant time = S3Dates.parse(withoutWeekday(amazonDate != null ? amazonDate : date));
        SignatureHeader.requireTimely(time == null || time.isBefore(Instant.EPOCH) ? null : time, now);
        // Amazon leaves the line empty beside x-amz-date, which is signed as a header. boto3 fills it all the same.
        return new SignatureV2(
                authorization.substring(SCHEME.length(), colon),
                authorization.substring(colon + 1),
                amazonDate != null ? List.of("", date) : List.of(date));
    }

    static SignatureV2 ofQuery(S3Request request, Instant now) {
        String accessKey = request.parameter(KEY_PARAMETER);
        String signature = request.parameter("Signature");
        String expires = request.parameter("Expires");
        if (accessKey == null || signature == null || expires == null || !expires.matches("[0-9]{1,11}")) {
            throw ACCESS_DENIED.because(
                    "A URL with Signature V2 needs AWSAccessKeyId, Signature, and Expires in seconds since 1970.");
        }
        Instant expiry = Instant.ofEpochSecond(Long.parseLong(expires));
        if (!now.isBefore(expiry)) {
            throw ACCESS_DENIED
                    .because("Request has expired")
                    .with("Expires", expiry)
                    .with("ServerTime", now);
        }
        // A client that does not encode the signature has its plus signs read as spaces.
        return new SignatureV2(accessKey, signature.replace(' ', '+'), List.of(expires));
    }

    void verify(S3Request request, String secretKey) {
        List<String> forms = dateLines.stream()
                .flatMap(dateLine -> SignedTextV2.formsOf(request, dateLine))
                .toList();
        if (forms.stream().noneMatch(text -> signs(secretKey, text, signature))) {
            byte[] expected = forms.getFirst().getBytes(ISO_8859_1);
            throw SIGNATURE_DOES_NOT_MATCH
                    .because("The signature does not match. Signature V2 covers Content-Type, so send none or the one"
                            + " that was signed. If StringToSign is what the client signed, the secret key is wrong.")
                    .with("AWSAccessKeyId", accessKey)
                    .with("StringToSign", new String(expected, UTF_8))
                    .with("SignatureProvided", signature)
                    .with("StringToSignBytes", HexFormat.ofDelimiter(" ").formatHex(expected));
        }
    }

    /** Compares in constant time. The text has one char for each byte, as headers do. */
    static boolean signs(String secretKey, String text, String signature) {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(secretKey.getBytes(UTF_8), HMAC));
            return MessageDigest.isEqual(
                    Base64.getEncoder().encode(mac.doFinal(text.getBytes(ISO_8859_1))), signature.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has " + HMAC, e);
        }
    }

    /** Amazon does not hold a date to its weekday. */
    private static @Nullable String withoutWeekday(@Nullable String date) {
        return date == null ? null : date.replaceFirst("^[A-Z][a-z]{2}, ", "");
    }
}
