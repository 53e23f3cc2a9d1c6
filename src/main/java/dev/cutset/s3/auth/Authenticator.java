package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.AUTHORIZATION_HEADER_MALFORMED;
import static dev.cutset.s3.wire.S3Error.EXPIRED_TOKEN;
import static dev.cutset.s3.wire.S3Error.INVALID_ACCESS_KEY_ID;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.INVALID_TOKEN;
import static dev.cutset.s3.wire.S3Error.SIGNATURE_DOES_NOT_MATCH;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cutset.access.Credentials;
import dev.cutset.access.TemporaryKeys.TemporarySession;
import dev.cutset.s3.auth.VerifiedSender.SenderProof;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.security.MessageDigest;
import java.time.Clock;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Proves who sent a request. */
public final class Authenticator {
    private static final String PAYLOAD_HASH = "x-amz-content-sha256";
    private static final String SESSION_TOKEN = "x-amz-security-token";
    private static final String BASIC = "Basic ";
    /** A browser adds these and hides them from scripts. Cookies know no ports, so the dashboard's come here too. */
    private static final List<String> NEVER_ECHOED = List.of("cookie", "authorization", "proxy-authorization");

    private final Function<String, Optional<Credentials>> keys;
    private final Function<String, Optional<TemporarySession>> sessions;
    private final Clock clock;
    private final boolean acceptsV2;
    /** By secret and scope. Deriving a key costs four times as much as checking a signature with it. */
    private final Cache<List<String>, SigningKey> signingKeys =
            Caffeine.newBuilder().maximumSize(1024).executor(Runnable::run).build();

    public Authenticator(
            Function<String, Optional<Credentials>> keys,
            Function<String, Optional<TemporarySession>> sessions,
            Clock clock,
            boolean acceptsV2) {
        this.sessions = sessions;
        this.acceptsV2 = acceptsV2;
        this.keys = keys;
        this.clock = clock;
    }

    /** The body, if it is small, is asked for only when a signed request does not state its hash. */
    public VerifiedSender authenticate(S3Request request, Supplier<Optional<byte[]>> smallBody) {
        String authorization = request.header("authorization");
        boolean presigned =
                request.parameter("X-Amz-Algorithm") != null || request.parameter("X-Amz-Signature") != null;
        boolean presignedV2 = request.parameter(SignatureV2.KEY_PARAMETER) != null;
        if ((presigned || presignedV2) && authorization != null) {
            throw INVALID_ARGUMENT
                    .because("A presigned URL must come without an Authorization header.")
                    .argument("Authorization", null);
        }
        if (presigned) {
            return verify(request, SignatureHeader.ofQuery(request, clock.instant()), smallBody);
        }
        if (presignedV2) {
            requireV2();
            return verify(request, SignatureV2.ofQuery(request, clock.instant()), SenderProof.IN_QUERY);
        }
        if (authorization == null) {
            return VerifiedSender.ANONYMOUS;
        }
        if (authorization.startsWith(SigningKey.ALGORITHM + " ")) {
            return verify(request, SignatureHeader.ofHeader(request, authorization, clock.instant()), smallBody);
        }
        if (authorization.startsWith(SignatureV2.SCHEME)) {
            requireV2();
            return verify(
                    request, SignatureV2.ofHeader(request, authorization, clock.instant()), SenderProof.IN_HEADER);
        }
        if (authorization.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
            return verifyBasic(request, authorization.substring(BASIC.length()).strip());
        }
        throw unsupportedScheme();
    }

    /** Proves who signed a form's policy. Whether the form keeps to it is for the caller to check. */
    public VerifiedSender authenticateForm(Map<String, String> fields) {
        FormSignature signature = FormSignature.in(fields).orElse(null);
        if (signature == null) {
            return VerifiedSender.ANONYMOUS;
        }
        if (signature.scope() == null) {
            requireV2();
        }
        Credentials credentials = credentialsOf(signature.accessKey(), fields.get(SESSION_TOKEN));
        signature.verify(credentials.secretKey());
        SenderProof proof = signature.scope() == null
                ? new SenderProof(SenderProof.IN_FORM, SenderProof.VERSION_2, null)
                : new SenderProof(SenderProof.IN_FORM, SigningKey.ALGORITHM, fields.get("x-amz-date"));
        return new VerifiedSender(credentials, proof, null);
    }

    private VerifiedSender verify(S3Request request, SignatureV2 signature, String authType) {
        Credentials credentials = credentialsOf(signature.accessKey(), request.header(SESSION_TOKEN));
        signature.verify(request, credentials.secretKey());
        return new VerifiedSender(credentials, new SenderProof(authType, SenderProof.VERSION_2, null), null);
    }

    private VerifiedSender verify(S3Request request, SignatureHeader header, Supplier<Optional<byte[]>> smallBody) {
        Credentials credentials = credentialsOf(header.accessKey(), request.header(SESSION_TOKEN));
        SigningKey key = signingKeys.get(
                List.of(credentials.secretKey(), header.scope()),
                source -> new SigningKey(source.getFirst(), source.getLast()));
        refuseUnsignedHeaders(request, header);
        SenderProof proof = new SenderProof(
                header.presigned() ? SenderProof.IN_QUERY : SenderProof.IN_HEADER,
                SigningKey.ALGORITHM,
                header.timestamp());

        String payloadHash = payloadHash(request, header);
        if (payloadHash == null) {
            // Older curls leave the header out. They sign a small body's hash, but a streamed one as if it were empty,
            // which is as safe as Basic and no safer.
            boolean signed = (request.confidential() && signs(key, header, request, SigningKey.SHA256_OF_NOTHING))
                    || smallBody
                            .get()
                            .filter(body -> signs(key, header, request, SigningKey.sha256Hex(body)))
                            .isPresent();
            if (!signed) {
                throw INVALID_REQUEST.because("The signature does not match, and the required header " + PAYLOAD_HASH
                        + " is missing. Send the body's SHA-256 in it, or UNSIGNED-PAYLOAD.");
            }
            return new VerifiedSender(credentials, proof, null);
        }
        if (!signs(key, header, request, payloadHash)) {
            throw mismatch(key, header, CanonicalRequest.of(request, header, payloadHash));
        }
        boolean chained = payloadHash.startsWith("STREAMING-" + SigningKey.ALGORITHM);
        return new VerifiedSender(
                credentials, proof, chained ? new SignatureChain(key, header.timestamp(), header.signature()) : null);
    }

    /** Shows what was signed here, so that a client can compare, and see what a proxy changed. */
    private static S3Exception mismatch(SigningKey key, SignatureHeader header, String canonicalRequest) {
        if (NEVER_ECHOED.stream().anyMatch(header.signedHeaders()::contains)) {
            return SIGNATURE_DOES_NOT_MATCH
                    .because("The signature does not match. What was signed is not shown, because it includes a"
                            + " Cookie or an Authorization header.")
                    .with("AWSAccessKeyId", header.accessKey())
                    .with("SignatureProvided", header.signature());
        }
        String toSign =
                key.stringToSign(SigningKey.ALGORITHM, header.timestamp(), SigningKey.sha256Hex(canonicalRequest));
        byte[] canonical = canonicalRequest.getBytes(ISO_8859_1);
        HexFormat spaced = HexFormat.ofDelimiter(" ");
        return SIGNATURE_DOES_NOT_MATCH
                .because("The signature does not match. If CanonicalRequest is not what the client signed,"
                        + " a proxy changed the host, the path or a header. Otherwise the secret key is wrong.")
                .with("AWSAccessKeyId", header.accessKey())
                .with("StringToSign", toSign)
                .with("SignatureProvided", header.signature())
                .with("StringToSignBytes", spaced.formatHex(toSign.getBytes(UTF_8)))
                .with("CanonicalRequest", new String(canonical, UTF_8))
                .with("CanonicalRequestBytes", spaced.formatHex(canonical));
    }

    /** What stands for the body in the signature, or null if the request does not say. */
    private static @Nullable String payloadHash(S3Request request, SignatureHeader header) {
        String declared = request.header(PAYLOAD_HASH);
        if (header.presigned()) {
            boolean addedLater = request.sentHeaders().containsKey(PAYLOAD_HASH)
                    && !header.signedHeaders().contains(PAYLOAD_HASH);
            return declared == null || addedLater ? "UNSIGNED-PAYLOAD" : declared;
        }
        return declared != null || request.hasBody() ? declared : SigningKey.SHA256_OF_NOTHING;
    }

    private static boolean signs(SigningKey key, SignatureHeader header, S3Request request, String payloadHash) {
        return signs(key, header, CanonicalRequest.of(request, header, payloadHash))
                || CanonicalRequest.asSent(request, header, payloadHash).anyMatch(form -> signs(key, header, form));
    }

    private static boolean signs(SigningKey key, SignatureHeader header, String canonicalRequest) {
        return key.signed(
                header.signature(), SigningKey.ALGORITHM, header.timestamp(), SigningKey.sha256Hex(canonicalRequest));
    }

    /** Otherwise whoever holds a presigned PUT could add {@code x-amz-copy-source} and read the signer's objects. */
    private static void refuseUnsignedHeaders(S3Request request, SignatureHeader header) {
        for (String name : request.sentHeaders().keySet()) {
            if (name.startsWith("x-amz-")
                    && !name.equals(PAYLOAD_HASH)
                    && !header.signedHeaders().contains(name)) {
                throw ACCESS_DENIED
                        .because("The header " + name + " is present but not signed.")
                        .with("HeadersNotSigned", name);
            }
        }
    }

    private VerifiedSender verifyBasic(S3Request request, String encoded) {
        if (!request.confidential()) {
            throw ACCESS_DENIED.because("Basic authentication needs TLS or loopback. Use Signature V4.");
        }
        String[] pair;
        try {
            pair = new String(Base64.getDecoder().decode(encoded), UTF_8).split(":", 2);
        } catch (IllegalArgumentException e) {
            pair = new String[0];
        }
        if (pair.length != 2) {
            throw AUTHORIZATION_HEADER_MALFORMED.because("Basic credentials must be KEY:SECRET in Base64.");
        }
        Credentials credentials = credentialsOf(pair[0], request.header(SESSION_TOKEN));
        if (!MessageDigest.isEqual(
                pair[1].getBytes(UTF_8), credentials.secretKey().getBytes(UTF_8))) {
            throw SIGNATURE_DOES_NOT_MATCH.because("The secret key is wrong.").with("AWSAccessKeyId", pair[0]);
        }
        return new VerifiedSender(credentials, new SenderProof(SenderProof.IN_HEADER, BASIC.strip(), null), null);
    }

    private Credentials credentialsOf(String accessKey, @Nullable String token) {
        if (token == null || token.isEmpty()) {
            return keys.apply(accessKey)
                    .orElseThrow(() -> INVALID_ACCESS_KEY_ID
                            .because(
                                    "The access key is unknown, has expired or has been revoked, or its user is disabled.")
                            .with("AWSAccessKeyId", accessKey));
        }
        TemporarySession session = sessions.apply(token)
                .filter(found -> found.credentials().accessKey().equals(accessKey))
                .orElseThrow(() -> INVALID_TOKEN.because(
                        "The session token is not this access key's, or the key that asked for it no longer works."));
        if (!clock.instant().isBefore(session.expires())) {
            throw EXPIRED_TOKEN.because("The session expired at " + session.expires() + ".");
        }
        return session.credentials();
    }

    private void requireV2() {
        if (!acceptsV2) {
            throw unsupportedScheme();
        }
    }

    private static S3Exception unsupportedScheme() {
        // Amazon's wording: s3cmd and boto look for it before they switch to Signature V4.
        return INVALID_REQUEST.because(
                "The authorization mechanism you have provided is not supported. Please use AWS4-HMAC-SHA256.");
    }
}
