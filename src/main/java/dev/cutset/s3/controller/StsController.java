package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.INVALID_ACTION;
import static dev.cutset.s3.wire.S3Error.MALFORMED_POLICY_DOCUMENT;
import static dev.cutset.s3.wire.S3Error.VALIDATION_ERROR;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.AccessDecision.DecisionBasis;
import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.Credentials;
import dev.cutset.access.TemporaryKeys;
import dev.cutset.access.TemporaryKeys.TemporarySession;
import dev.cutset.access.policy.InvalidPolicyException;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.StsOperations.AssumeRole;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** Issues temporary keys. There are no roles: a session is its caller, narrowed by the policy that it asks for. */
@Controller
record StsController(TemporaryKeys sessions, AccessEvaluator evaluator) {
    private static final Duration SHORTEST = Duration.ofMinutes(15);
    private static final Duration LONGEST = Duration.ofDays(7);
    /** The token holds the policy, and must fit a header of 8 KB, which is where many proxies stop. */
    private static final int MAX_POLICY_BYTES = 5 << 10;

    @S3Mapping
    S3Reply assumeRole(AssumeRole request, S3Exchange exchange) {
        Credentials caller = exchange.credentials();
        requireMayAssume(caller, exchange);
        Map<String, String> arguments = argumentsOf(exchange);
        String name = arguments.getOrDefault("RoleSessionName", "session");
        if (!name.matches("[\\w+=,.@-]{1,64}")) {
            throw VALIDATION_ERROR.because("RoleSessionName must be 1 to 64 letters, digits and _+=,.@-");
        }
        TemporarySession session = issue(caller, lifetimeIn(arguments), arguments.get("Policy"));
        Credentials keys = session.credentials();
        exchange.audit().noteIssuedKey(keys.accessKey());
        XmlWriter xml = XmlWriter.ofSts("AssumeRoleResponse").start("AssumeRoleResult");
        xml.start("Credentials")
                .add("AccessKeyId", keys.accessKey())
                .add("SecretAccessKey", keys.secretKey())
                .add("SessionToken", session.token())
                .add("Expiration", session.expires())
                .end();
        xml.start("AssumedRoleUser")
                .add("Arn", "arn:aws:sts:::assumed-role/" + caller.user() + "/" + name)
                .add("AssumedRoleId", keys.accessKey() + ":" + name)
                .end();
        xml.end().start("ResponseMetadata").add("RequestId", exchange.requestId());
        return S3Reply.ok().header("cache-control", "no-store").xml(xml);
    }

    private void requireMayAssume(Credentials caller, S3Exchange exchange) {
        if (caller.isAnonymous() || caller.parentKey() != null) {
            throw ACCESS_DENIED.because("AssumeRole must be signed with a lasting key, not with a session's.");
        }
        RequestFacts facts = RequestFacts.of(Map.of(
                "aws:SourceIp",
                List.of(exchange.clientAddress().getHostAddress()),
                "aws:SecureTransport",
                List.of(String.valueOf(exchange.isSecure()))));
        var wish = new AccessRequest("sts:AssumeRole", "", null, "", Optional::empty, facts);
        if (evaluator.decide(caller.identity(), wish).basis() == DecisionBasis.EXPLICIT_DENY) {
            throw ACCESS_DENIED.because("A policy denies sts:AssumeRole to this access key.");
        }
    }

    private TemporarySession issue(Credentials caller, Duration lifetime, @Nullable String policy) {
        if (policy != null && policy.getBytes(UTF_8).length > MAX_POLICY_BYTES) {
            throw VALIDATION_ERROR.because("Policy may have at most " + MAX_POLICY_BYTES + " bytes.");
        }
        try {
            return sessions.issue(caller, lifetime, policy);
        } catch (InvalidPolicyException e) {
            throw MALFORMED_POLICY_DOCUMENT.because(String.valueOf(e.getMessage()));
        }
    }

    /** An unknown one is refused, since it may have been meant to narrow the session, as PolicyArns is. */
    private static Map<String, String> argumentsOf(S3Exchange exchange) {
        byte[] body = exchange.smallBody();
        String form = PercentCoding.utf8(body, body.length)
                .orElseThrow(() -> VALIDATION_ERROR.because("The body is not UTF-8."));
        Map<String, String> arguments = new HashMap<>(exchange.request().parameters());
        arguments.keySet().removeIf(name -> name.regionMatches(true, 0, "x-", 0, 2));
        for (Map.Entry<String, String> pair : PercentCoding.decodeQuery(form)) {
            if (arguments.put(pair.getKey(), pair.getValue()) != null) {
                throw VALIDATION_ERROR.because(pair.getKey() + " is given more than once.");
            }
        }
        if (!Objects.equals(arguments.get("Action"), "AssumeRole")) {
            throw INVALID_ACTION.because("Of STS, Cutset has only Action=AssumeRole.");
        }
        Set<String> understood = Objects.requireNonNull(exchange.route()).parameters();
        for (String name : arguments.keySet()) {
            if (!understood.contains(name)) {
                throw VALIDATION_ERROR.because("Cutset does not implement AssumeRole's argument " + name + ".");
            }
        }
        return arguments;
    }

    private static Duration lifetimeIn(Map<String, String> arguments) {
        String seconds = arguments.getOrDefault("DurationSeconds", "3600");
        Duration lifetime = Duration.ofSeconds(seconds.matches("[0-9]{1,9}") ? Long.parseLong(seconds) : 0);
        if (lifetime.compareTo(SHORTEST) < 0 || lifetime.compareTo(LONGEST) > 0) {
            throw VALIDATION_ERROR.because(
                    "DurationSeconds must be between " + SHORTEST.toSeconds() + " and " + LONGEST.toSeconds() + ".");
        }
        return lifetime;
    }
}
