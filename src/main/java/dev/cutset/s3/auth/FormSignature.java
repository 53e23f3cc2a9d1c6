package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.SIGNATURE_DOES_NOT_MATCH;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The signature over a form's policy: well formed, but not yet verified.
 *
 * @param scope null for Signature V2
 */
record FormSignature(String accessKey, @Nullable String scope, String policy, String signature) {
    private static final Pattern CREDENTIAL = Pattern.compile("(.+)/([0-9]{8}/[^/]*/s3/aws4_request)");

    /** Empty for a form that nobody claims to have signed. */
    static Optional<FormSignature> in(Map<String, String> fields) {
        if (Stream.of("x-amz-algorithm", "x-amz-credential", "x-amz-signature").anyMatch(fields::containsKey)) {
            return Optional.of(ofVersion4(fields));
        }
        if (Stream.of("awsaccesskeyid", "signature").anyMatch(fields::containsKey)) {
            return Optional.of(new FormSignature(
                    required(fields, "awsaccesskeyid"),
                    null,
                    required(fields, "policy"),
                    required(fields, "signature")));
        }
        return Optional.empty();
    }

    void verify(String secretKey) {
        boolean signed = scope == null
                ? SignatureV2.signs(secretKey, new String(policy.getBytes(UTF_8), ISO_8859_1), signature)
                : new SigningKey(secretKey, scope).signedText(signature, policy);
        if (!signed) {
            throw SIGNATURE_DOES_NOT_MATCH
                    .because("The signature is not that of the form's policy under this access key.")
                    .with("AWSAccessKeyId", accessKey)
                    .with("StringToSign", policy)
                    .with("SignatureProvided", signature);
        }
    }

    private static FormSignature ofVersion4(Map<String, String> fields) {
        if (!required(fields, "x-amz-algorithm").equals(SigningKey.ALGORITHM)) {
            throw INVALID_ARGUMENT
                    .because("x-amz-algorithm must be " + SigningKey.ALGORITHM + ".")
                    .argument("x-amz-algorithm", fields.get("x-amz-algorithm"));
        }
        Matcher credential = CREDENTIAL.matcher(required(fields, "x-amz-credential"));
        if (!credential.matches()) {
            throw INVALID_ARGUMENT
                    .because("x-amz-credential must be KEY/DATE/REGION/s3/aws4_request.")
                    .argument("x-amz-credential", fields.get("x-amz-credential"));
        }
        return new FormSignature(
                credential.group(1),
                credential.group(2),
                required(fields, "policy"),
                required(fields, "x-amz-signature"));
    }

    private static String required(Map<String, String> fields, String name) {
        String value = fields.get(name);
        if (value == null) {
            throw INVALID_ARGUMENT
                    .because("A signed form needs a field named " + name + ", ahead of its file.")
                    .argument(name, null);
        }
        return value;
    }
}
