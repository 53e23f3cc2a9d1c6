package dev.cutset.s3.auth;

import dev.cutset.access.Credentials;
import org.jspecify.annotations.Nullable;

/**
 * Who a request is proved to come from.
 *
 * @param proof null if the request is not signed
 * @param chain present when the body comes in signed chunks
 */
public record VerifiedSender(
        Credentials credentials,
        @Nullable SenderProof proof,
        @Nullable SignatureChain chain) {
    public static final VerifiedSender ANONYMOUS = new VerifiedSender(Credentials.ANONYMOUS, null, null);

    /**
     * The signature that was really checked, in the words of a policy's conditions.
     *
     * @param authType {@code REST-HEADER}, {@code REST-QUERY-STRING} or {@code POST}
     * @param version {@code AWS4-HMAC-SHA256}, {@code AWS} or {@code Basic}
     * @param timestamp null unless the signature covers its own time
     */
    public record SenderProof(
            String authType, String version, @Nullable String timestamp) {
        static final String IN_HEADER = "REST-HEADER";
        static final String IN_QUERY = "REST-QUERY-STRING";
        static final String IN_FORM = "POST";
        static final String VERSION_2 = "AWS";
    }
}
