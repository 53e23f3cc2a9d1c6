package dev.cutset.access;

import static dev.cutset.access.AccessFamily.GROUPS;
import static dev.cutset.access.AccessFamily.POLICIES;
import static dev.cutset.access.AccessFamily.USERS;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.policy.InvalidPolicyException;
import dev.cutset.access.policy.PolicyDocument;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** The policies that can be attached to users and groups: the built-in ones, and the administrator's. */
@Component
public final class NamedPolicies {
    private static final Logger log = LoggerFactory.getLogger(NamedPolicies.class);

    /** The document is the JSON, as it was given. */
    public record NamedPolicy(String name, boolean builtIn, String document) {}

    private final AccessRecords records;

    NamedPolicies(AccessRecords records) {
        this.records = records;
    }

    /**
     * Creates or replaces a policy.
     *
     * @throws InvalidPolicyException if any part of it cannot be enforced
     */
    public NamedPolicy put(String name, String document) {
        AccessNames.check(POLICIES, name);
        refuseBuiltIn(name);
        PolicyDocument.parse(document);
        records.write(transaction -> {
            records.putWithinLimit(transaction, POLICIES, name, document);
            return true;
        });
        log.info("Saved the policy {}", name);
        return new NamedPolicy(name, false, document);
    }

    public NamedPolicy require(String name) {
        return find(name).orElseThrow(() -> AccessRecords.missing(POLICIES, name, AccessProblem.NOT_FOUND));
    }

    public Optional<NamedPolicy> find(String name) {
        PolicyDocument builtIn = BuiltInPolicies.NAMED.get(name);
        return builtIn != null
                ? Optional.of(new NamedPolicy(name, true, builtIn.text()))
                : records.find(POLICIES, name).map(text -> new NamedPolicy(name, false, text));
    }

    /** By name. */
    public List<NamedPolicy> list() {
        SortedMap<String, NamedPolicy> all = new TreeMap<>();
        records.all(POLICIES).forEach((name, text) -> all.put(name, new NamedPolicy(name, false, text)));
        BuiltInPolicies.NAMED.forEach((name, policy) -> all.put(name, new NamedPolicy(name, true, policy.text())));
        return List.copyOf(all.values());
    }

    /** Refuses while the policy is attached: it may hold a Deny, and its loss would then widen someone's rights. */
    public void delete(String name) {
        refuseBuiltIn(name);
        records.write(transaction -> {
            records.require(POLICIES, name);
            List<String> holders = holdersOf(name);
            if (!holders.isEmpty()) {
                throw new AccessException(
                        AccessProblem.CONFLICT,
                        "The policy is attached to " + AccessNames.some(holders) + ". Detach it first.");
            }
            records.remove(transaction, POLICIES, name);
            return true;
        });
        log.info("Deleted the policy {}", name);
    }

    /** The names as a user or a group stores them, if each is a policy's. */
    List<String> toAttach(Collection<String> names) {
        List<String> attached = AccessNames.attached(names);
        for (String name : attached) {
            if (find(name).isEmpty()) {
                throw AccessRecords.missing(POLICIES, name, AccessProblem.INVALID);
            }
        }
        return attached;
    }

    private List<String> holdersOf(String policy) {
        List<String> holders = new ArrayList<>();
        records.all(GROUPS).forEach((name, group) -> {
            if (group.policies().contains(policy)) {
                holders.add("the group " + name);
            }
        });
        records.all(USERS).forEach((name, user) -> {
            if (user.policies().contains(policy)) {
                holders.add(name);
            }
        });
        return holders;
    }

    private static void refuseBuiltIn(String name) {
        if (BuiltInPolicies.NAMED.containsKey(name)) {
            throw new AccessException(
                    AccessProblem.CONFLICT, "The policy " + name + " is built in, and cannot be changed.");
        }
    }
}
