package dev.cutset.access;

import static dev.cutset.access.AccessFamily.GROUPS;
import static dev.cutset.access.AccessFamily.USERS;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.AccessFamily.StoredGroup;
import dev.cutset.access.AccessFamily.StoredUser;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Groups, whose policies count for each member. A user names its groups: see {@link Users#put}. */
@Component
public final class UserGroups {
    private static final Logger log = LoggerFactory.getLogger(UserGroups.class);

    public record GroupSummary(String name, List<String> policies, List<String> members, Instant created) {}

    private final AccessRecords records;
    private final NamedPolicies policies;

    UserGroups(AccessRecords records, NamedPolicies policies) {
        this.records = records;
        this.policies = policies;
    }

    /** Creates a group, or replaces its policies. Null keeps those that it has. */
    public GroupSummary put(String name, @Nullable Collection<String> policyNames) {
        AccessNames.check(GROUPS, name);
        StoredGroup saved = records.write(transaction -> {
            StoredGroup before = records.find(GROUPS, name).orElse(new StoredGroup(List.of(), transaction.now()));
            StoredGroup group =
                    policyNames == null ? before : new StoredGroup(policies.toAttach(policyNames), before.created());
            records.putWithinLimit(transaction, GROUPS, name, group);
            return group;
        });
        log.info("Saved the group {}, with the policies {}", name, saved.policies());
        return summaryOf(name, saved, records.all(USERS));
    }

    public GroupSummary require(String name) {
        return summaryOf(name, records.require(GROUPS, name), records.all(USERS));
    }

    /** By name. */
    public List<GroupSummary> list() {
        Map<String, StoredUser> users = records.all(USERS);
        return records.all(GROUPS).entrySet().stream()
                .map(group -> summaryOf(group.getKey(), group.getValue(), users))
                .toList();
    }

    /** Refuses while it has members. */
    public void delete(String name) {
        records.write(transaction -> {
            List<String> members = require(name).members();
            if (!members.isEmpty()) {
                throw new AccessException(
                        AccessProblem.CONFLICT,
                        "The group has members: " + AccessNames.some(members) + ". Take them out of it first.");
            }
            records.remove(transaction, GROUPS, name);
            return true;
        });
        log.info("Deleted the group {}", name);
    }

    private static GroupSummary summaryOf(String name, StoredGroup group, Map<String, StoredUser> users) {
        List<String> members = users.entrySet().stream()
                .filter(user -> user.getValue().groups().contains(name))
                .map(Map.Entry::getKey)
                .toList();
        return new GroupSummary(name, group.policies(), members, group.created());
    }
}
