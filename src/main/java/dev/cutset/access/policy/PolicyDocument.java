package dev.cutset.access.policy;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An IAM policy, parsed. Whatever it holds is enforced: a part that Cutset does not support fails the parse.
 *
 * <p>A <em>resource</em> is an ARN without its {@code arn:aws:s3:::}: a bucket, {@code bucket/key}, or {@code *} for the
 * service itself.
 */
public final class PolicyDocument {
    public static final String ARN_PREFIX = "arn:aws:s3:::";
    public static final String USER_ARN_PREFIX = "arn:aws:iam:::user/";

    /** Amazon's limit for a bucket's policy. */
    public static final int MAX_BYTES = 20 * 1024;

    private final String text;
    private final List<PolicyStatement> statements;

    private PolicyDocument(String text, List<PolicyStatement> statements) {
        this.text = text;
        this.statements = List.copyOf(statements);
    }

    /**
     * A policy for a user, a group, a key or a session. It names no principal.
     *
     * @throws InvalidPolicyException with the reason
     */
    public static PolicyDocument parse(String text) {
        return new PolicyDocument(text, new PolicyParser(false, null).statementsOf(text));
    }

    /** A bucket's policy, in which each statement names its principals, and no other bucket. */
    public static PolicyDocument parseForBucket(String bucket, String text) {
        return new PolicyDocument(text, new PolicyParser(true, bucket).statementsOf(text));
    }

    /** A bucket's policy that was checked against its bucket when it was saved. */
    public static PolicyDocument parseSavedForBucket(String text) {
        return new PolicyDocument(text, new PolicyParser(true, null).statementsOf(text));
    }

    /** As it was given. */
    public String text() {
        return text;
    }

    /** The first statement that denies the request. */
    public @Nullable PolicyStatement denial(String action, String resource, RequestFacts facts) {
        for (PolicyStatement statement : statements) {
            if (!statement.allows() && statement.appliesTo(action, resource, facts)) {
                return statement;
            }
        }
        return null;
    }

    /** The first statement that allows the request. */
    public @Nullable PolicyStatement allowance(String action, String resource, RequestFacts facts) {
        return allowance(action, resource, facts, true);
    }

    /**
     * The first statement that allows the request.
     *
     * @param publicToo whether statements that are open to the public count
     */
    public @Nullable PolicyStatement allowance(String action, String resource, RequestFacts facts, boolean publicToo) {
        for (PolicyStatement statement : statements) {
            if (statement.allows()
                    && (publicToo || !statement.isPublic())
                    && statement.appliesTo(action, resource, facts)) {
                return statement;
            }
        }
        return null;
    }

    /** For a bucket's policy: whether it allows anything to senders that it does not single out. */
    public boolean isPublic() {
        return statements.stream().anyMatch(PolicyStatement::isPublic);
    }

    /** Whether it could allow the action on the bucket or on some key in it, conditions aside. */
    public boolean mayAllowIn(String bucket, String action, RequestFacts facts) {
        return statements.stream().anyMatch(statement -> statement.mayAllowIn(bucket, action, facts));
    }

    /** Like {@link #mayAllowIn}, by a statement that has the sender's name among its principals. */
    public boolean mayAllowByName(String bucket, String action, RequestFacts facts) {
        return statements.stream()
                .anyMatch(statement -> statement.names(facts) && statement.mayAllowIn(bucket, action, facts));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PolicyDocument document && text.equals(document.text);
    }

    @Override
    public int hashCode() {
        return text.hashCode();
    }

    @Override
    public String toString() {
        return text;
    }
}
