package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.AUTHORIZATION_HEADER_MALFORMED;
import static dev.cutset.s3.wire.S3Error.AUTHORIZATION_QUERY_PARAMETERS_ERROR;
import static dev.cutset.s3.wire.S3Error.REQUEST_TIME_TOO_SKEWED;

import dev.cutset.s3.wire.Decimals;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.s3.wire.S3Request;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a request says of its own Signature V4: well formed and timely, but not yet verified. */
record SignatureHeader(
        String accessKey,
        String scope,
        String timestamp,
        List<String> signedHeaders,
        String signature,
        boolean presigned) {
    private static final int SCOPE_STEPS = 4;
    private static final int DATE_LENGTH = 8;
    private static final Duration MAX_SKEW = Duration.ofMinutes(15);
    private static final Duration MAX_LIFETIME = Duration.ofDays(7);

    static SignatureHeader ofHeader(S3Request request, String authorization, Instant now) {
        Map<String, String> fields = new HashMap<>();
        for (String field :
                authorization.substring(SigningKey.ALGORITHM.length()).split(",", -1)) {
            String[] halves = field.strip().split("=", 2);
            fields.put(halves[0], halves.length == 1 ? "" : halves[1]);
        }
        Instant time = S3Dates.parse(request.headers().getOrDefault("x-amz-date", request.header("date")));
        return of(request, fields, "", requireTimely(time, now), AUTHORIZATION_HEADER_MALFORMED);
    }

    /** For the time in a signed request's headers, which is null if they have none that can be read. */
    static Instant requireTimely(@Nullable Instant time, Instant now) {
        if (time == null) {
            throw ACCESS_DENIED.because("A signed request needs a valid x-amz-date or Date header.");
        }
        if (Duration.between(time, now).abs().compareTo(MAX_SKEW) > 0) {
            throw REQUEST_TIME_TOO_SKEWED
                    .because("The request's time, " + time + ", is more than 15 minutes from the server's, "
                            + S3Dates.http(now) + ".")
                    .with("RequestTime", S3Dates.compact(time))
                    .with("ServerTime", now)
                    .with("MaxAllowedSkewMilliseconds", MAX_SKEW.toMillis());
        }
        return time;
    }

    static SignatureHeader ofQuery(S3Request request, Instant now) {
        S3Error malformed = AUTHORIZATION_QUERY_PARAMETERS_ERROR;
        if (!SigningKey.ALGORITHM.equals(request.parameter("X-Amz-Algorithm"))) {
            throw malformed.because("X-Amz-Algorithm must be " + SigningKey.ALGORITHM + ".");
        }
        Instant time = S3Dates.parse(request.parameter("X-Amz-Date"));
        if (time == null) {
            throw malformed.because("X-Amz-Date must be a time such as 20260131T235959Z.");
        }
        String seconds = required(request.parameters(), "X-Amz-Expires", malformed);
        int signs = seconds.startsWith("-") ? 1 : 0;
        if (seconds.length() - signs > 9
                || Decimals.parse(seconds, signs, seconds.length()) < 0
                || Long.parseLong(seconds) > MAX_LIFETIME.toSeconds()) {
            throw malformed.because("X-Amz-Expires must be a number of seconds, at most a week (604800).");
        }
        if (time.isAfter(now.plus(MAX_SKEW))) {
            throw ACCESS_DENIED
                    .because("Request is not valid yet")
                    .with("X-Amz-Date", time.toEpochMilli())
                    .with("ServerTime", now);
        }
        if (!now.minusSeconds(Long.parseLong(seconds)).isBefore(time)) {
            throw ACCESS_DENIED
                    .because("Request has expired")
                    .with("X-Amz-Expires", seconds)
                    .with("Expires", time.plusSeconds(Long.parseLong(seconds)))
                    .with("ServerTime", now);
        }
        return of(request, request.parameters(), "X-Amz-", time, malformed);
    }

    private static SignatureHeader of(
            S3Request request, Map<String, String> fields, String prefix, Instant time, S3Error malformed) {
        String timestamp = S3Dates.compact(time);
        String credential = required(fields, prefix + "Credential", malformed);
        int keyEnd = credential.length();
        for (int i = 0; i < SCOPE_STEPS; i++) {
            keyEnd = credential.lastIndexOf('/', keyEnd - 1); // from the end, since a key may have slashes
        }
        String scope = credential.substring(keyEnd + 1);
        if (keyEnd < 0 || !isForServiceOf(request, scope)) {
            throw malformed.because("The credential must be KEY/DATE/REGION/s3/aws4_request.");
        }
        if (scope.indexOf('/') != DATE_LENGTH || !scope.regionMatches(0, timestamp, 0, DATE_LENGTH)) {
            throw malformed.because("The credential's date is not the request's date.");
        }
        List<String> signedHeaders =
                List.of(required(fields, prefix + "SignedHeaders", malformed).split(";", -1));
        if (!signedHeaders.contains("host")) {
            throw malformed.because("The signed headers must include host.");
        }
        // Each repeat would copy the header's value into the canonical request, before any secret is proved.
        if (signedHeaders.size() > 1 && new HashSet<>(signedHeaders).size() < signedHeaders.size()) {
            throw malformed.because("The signed headers must name each header once.");
        }
        return new SignatureHeader(
                credential.substring(0, keyEnd),
                scope,
                timestamp,
                signedHeaders,
                required(fields, prefix + "Signature", malformed),
                !prefix.isEmpty());
    }

    private static boolean isForServiceOf(S3Request request, String scope) {
        return scope.endsWith("/s3/aws4_request")
                || (scope.endsWith("/sts/aws4_request")
                        && request.method().equals("POST")
                        && request.bucket().isEmpty());
    }

    private static String required(Map<String, String> fields, String name, S3Error malformed) {
        String value = fields.get(name);
        if (value == null) {
            throw malformed.because(name + " is missing.");
        }
        return value;
    }
}
