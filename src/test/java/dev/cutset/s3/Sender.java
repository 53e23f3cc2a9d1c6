package dev.cutset.s3;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.Credentials;
import dev.cutset.access.NamedPolicies;
import dev.cutset.access.TemporaryKeys;
import dev.cutset.access.TemporaryKeys.TemporarySession;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.s3.RawConnection.Answer;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** Somebody who sends requests to the shared gateway. */
record Sender(Credentials keys, String token) {
    static final Sender ANONYMOUS = new Sender(Credentials.ANONYMOUS, null);
    static final Sender ROOT = new Sender(RawRequest.ROOT, null);

    private static final AtomicInteger NAMES = new AtomicInteger();

    static Sender user(String... policies) {
        String name = "user-" + NAMES.incrementAndGet();
        S3Endpoint.shared().bean(Users.class).put(name, UserChange.ofPolicies(policies));
        return new Sender(S3Endpoint.shared().bean(AccessKeys.class).createFor(name, KeyRequest.GENERATED), null);
    }

    static Sender userWith(String... statements) {
        String name = "policy-" + NAMES.incrementAndGet();
        S3Endpoint.shared().bean(NamedPolicies.class).put(name, policyOf(statements));
        return user(name);
    }

    /** The statements have single quotes for double ones, and {@code ~} for the start of an ARN of S3. */
    static String policyOf(String... statements) {
        return ("{'Version': '2012-10-17', 'Statement': [" + String.join(",", statements) + "]}")
                .replace('\'', '"')
                .replace("~", "arn:aws:s3:::");
    }

    Sender inSession(Duration lifetime, String policy) {
        TemporarySession session = S3Endpoint.shared().bean(TemporaryKeys.class).issue(keys, lifetime, policy);
        return new Sender(session.credentials(), session.token());
    }

    String name() {
        return keys.user();
    }

    RawRequest sign(RawRequest request) {
        return keys.isAnonymous()
                ? request
                : request.basic(keys.accessKey(), keys.secretKey()).with("x-amz-security-token", token);
    }

    Answer send(RawRequest request) {
        return S3Endpoint.shared().sendAsIs(sign(request));
    }

    int status(RawRequest request) {
        return send(request).status();
    }

    int status(String method, String target) {
        return status(RawRequest.of(method, target));
    }

    Answer require(RawRequest request) {
        Answer answer = send(request);
        if (answer.status() >= 300) {
            throw new AssertionError(request.method() + " " + request.target() + ": " + answer.text());
        }
        return answer;
    }
}
