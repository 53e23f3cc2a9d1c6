package dev.cutset.access;

import static dev.cutset.access.AccessFamily.GROUPS;
import static dev.cutset.access.AccessFamily.KEYS;
import static dev.cutset.access.AccessFamily.USERS;
import static java.util.Objects.requireNonNullElse;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.AccessFamily.StoredUser;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Creates, changes and deletes users. A change counts from the next request, on every gateway. */
@Component
public final class Users {
    private static final Logger log = LoggerFactory.getLogger(Users.class);
    private static final List<String> RESERVED =
            List.of(Identity.ROOT_ID, Identity.ROOT.name(), Identity.ANONYMOUS.name());

    public record UserSummary(
            String name,
            List<String> policies,
            List<String> groups,
            AdminRole role,
            boolean enabled,
            Instant created) {}

    /** What is null stays as it is. A new user is enabled, and has no policy, group or role. */
    public record UserChange(
            @Nullable List<String> policies,
            @Nullable List<String> groups,
            @Nullable AdminRole role,
            @Nullable Boolean enabled) {
        public static UserChange ofPolicies(String... policies) {
            return new UserChange(List.of(policies), null, null, null);
        }
    }

    private final AccessRecords records;
    private final NamedPolicies policies;
    private final Buckets buckets;

    Users(AccessRecords records, NamedPolicies policies, Buckets buckets) {
        this.records = records;
        this.policies = policies;
        this.buckets = buckets;
    }

    /** Creates the user if there is none. */
    public UserSummary put(String name, UserChange change) {
        AccessNames.check(USERS, name);
        if (RESERVED.contains(name)) {
            throw new AccessException(AccessProblem.INVALID, "The names " + RESERVED + " are reserved.");
        }
        StoredUser saved = records.write(transaction -> {
            StoredUser before = records.find(USERS, name)
                    .orElse(new StoredUser(List.of(), List.of(), AdminRole.NONE, true, transaction.now()));
            StoredUser user = new StoredUser(
                    change.policies() == null ? before.policies() : policies.toAttach(change.policies()),
                    change.groups() == null ? before.groups() : toJoin(change.groups()),
                    requireNonNullElse(change.role(), before.role()),
                    requireNonNullElse(change.enabled(), before.enabled()),
                    before.created());
            records.putWithinLimit(transaction, USERS, name, user);
            return user;
        });
        log.info(
                "Saved the user {}: {}, with the policies {}, the groups {} and the role {}",
                name,
                saved.enabled() ? "enabled" : "disabled",
                saved.policies(),
                saved.groups(),
                saved.role().word());
        return summaryOf(name, saved);
    }

    public Optional<UserSummary> find(String name) {
        return records.find(USERS, name).map(user -> summaryOf(name, user));
    }

    public UserSummary require(String name) {
        return summaryOf(name, records.require(USERS, name));
    }

    /** By name. */
    public List<UserSummary> list() {
        return records.all(USERS).entrySet().stream()
                .map(user -> summaryOf(user.getKey(), user.getValue()))
                .toList();
    }

    /** Deletes its keys too. Refuses while it owns a bucket, which a later user of its name would otherwise inherit. */
    public void delete(String name) {
        records.write(transaction -> {
            records.require(USERS, name);
            List<String> owned = buckets.list().stream()
                    .filter(bucket -> BucketPermissions.ownerOf(bucket).equals(name))
                    .map(Bucket::name)
                    .toList();
            if (!owned.isEmpty()) {
                throw new AccessException(
                        AccessProblem.CONFLICT,
                        "The user owns buckets: " + AccessNames.some(owned)
                                + ". Delete them or give them another owner, or else disable the user.");
            }
            records.all(KEYS).forEach((id, key) -> {
                if (name.equals(key.user())) {
                    records.remove(transaction, KEYS, id);
                    transaction.unset(KeyUsage.LAST_USED.member(id));
                }
            });
            records.remove(transaction, USERS, name);
            return true;
        });
        log.info("Deleted the user {} and its keys", name);
    }

    private List<String> toJoin(List<String> groups) {
        List<String> joined = AccessNames.attached(groups);
        for (String group : joined) {
            if (records.find(GROUPS, group).isEmpty()) {
                throw AccessRecords.missing(GROUPS, group, AccessProblem.INVALID);
            }
        }
        return joined;
    }

    private static UserSummary summaryOf(String name, StoredUser user) {
        return new UserSummary(name, user.policies(), user.groups(), user.role(), user.enabled(), user.created());
    }
}
