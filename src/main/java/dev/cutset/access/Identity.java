package dev.cutset.access;

import java.util.List;
import java.util.stream.Stream;

/**
 * Who sends a request, with all that the evaluator needs to know of them.
 *
 * @param name a user's; otherwise {@code root}, {@code anonymous}, or a bucket key's id
 * @param policies its own and its groups'
 * @param limits the policies of its key and session. They give nothing, and each must allow a request
 */
public record Identity(
        IdentityKind kind, String name, AdminRole role, List<AttachedPolicy> policies, List<AttachedPolicy> limits) {
    /** Root's name in ACLs and listings. It owns every bucket that no user does. */
    public static final String ROOT_ID = "cutset";

    public static final Identity ROOT = new Identity(IdentityKind.ROOT, "root", AdminRole.FULL, List.of(), List.of());
    public static final Identity ANONYMOUS =
            new Identity(IdentityKind.ANONYMOUS, "anonymous", AdminRole.NONE, List.of(), List.of());

    public enum IdentityKind {
        ROOT,
        USER,
        /** A key that belongs to no user, and reads or writes named buckets. */
        BUCKET_KEY,
        ANONYMOUS
    }

    public Identity {
        policies = List.copyOf(policies);
        limits = List.copyOf(limits);
    }

    /** Whether a grant to this name, or its ownership of something, counts for this identity. */
    public boolean isUser(String user) {
        return kind == IdentityKind.USER && name.equals(user);
    }

    /** Who owns the buckets that it creates. */
    public String ownerId() {
        return kind == IdentityKind.USER ? name : ROOT_ID;
    }

    Identity withoutRole() {
        return new Identity(kind, name, AdminRole.NONE, policies, limits);
    }

    /** The admin port cannot be narrowed by a policy, so it is closed. */
    Identity limitedBy(AttachedPolicy limit) {
        return new Identity(
                kind,
                name,
                AdminRole.NONE,
                policies,
                Stream.concat(limits.stream(), Stream.of(limit)).toList());
    }
}
