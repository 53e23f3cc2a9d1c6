package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.testing.Gateway;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The fields of an upload form, signed as a site's server would sign them. */
public final class SignedForms {
    private SignedForms() {}

    /** The conditions are JSON, without the brackets of their list. Those for the bucket and the signature are added. */
    public static Map<String, String> fieldsFor(String bucket, String conditions, Instant expires) {
        String credential = Gateway.ACCESS_KEY + "/20260101/us-east-1/s3/aws4_request";
        String document = """
                {"expiration": "%s", "conditions": [{"bucket": "%s"}, {"x-amz-algorithm": "AWS4-HMAC-SHA256"},
                 {"x-amz-credential": "%s"}, {"x-amz-date": "20260101T000000Z"}, %s]}
                """.formatted(expires, bucket, credential, conditions);
        String policy = Base64.getEncoder().encodeToString(document.getBytes(UTF_8));
        byte[] chained = ("AWS4" + Gateway.SECRET_KEY).getBytes(UTF_8);
        for (String text : List.of("20260101", "us-east-1", "s3", "aws4_request", policy)) {
            chained = hmac(chained, text);
        }
        return new LinkedHashMap<>(Map.of(
                "x-amz-algorithm",
                "AWS4-HMAC-SHA256",
                "x-amz-credential",
                credential,
                "x-amz-date",
                "20260101T000000Z",
                "policy",
                policy,
                "x-amz-signature",
                HexFormat.of().formatHex(chained)));
    }

    private static byte[] hmac(byte[] key, String text) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(key, "HmacSHA256"));
            return mac.doFinal(text.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
