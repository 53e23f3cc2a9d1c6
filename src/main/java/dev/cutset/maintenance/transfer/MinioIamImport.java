package dev.cutset.maintenance.transfer;

import dev.cutset.access.AccessException;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.AccessKeys.UserKeySummary;
import dev.cutset.access.AdminRole;
import dev.cutset.access.NamedPolicies;
import dev.cutset.access.NamedPolicies.NamedPolicy;
import dev.cutset.access.UserGroups;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.access.Users.UserSummary;
import dev.cutset.access.policy.InvalidPolicyException;
import java.io.InputStream;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import tools.jackson.databind.JsonNode;

/**
 * Takes in MinIO's users, groups, keys and policies. Nobody gains a right by it: what is here already is never changed or
 * joined unless it is the same, and a user who would lose a Deny arrives disabled. It can be repeated.
 */
@Component
public record MinioIamImport(Users users, UserGroups groups, NamedPolicies policies, AccessKeys keys) {
    /** Every MinIO has these, so they are taken only if they are in use. */
    private static final Set<String> CANNED =
            Set.of("consoleAdmin", "diagnostics", "readonly", "readwrite", "writeonly");

    private static final String RENAMED = "minio-";

    /** A key with any other claim belongs to a user of an identity provider, whose rights the export does not have. */
    private static final Set<String> PLAIN_CLAIMS =
            Set.of("accessKey", "parent", "sa-policy", "sessionPolicy", "sessionPolicy-extracted", "exp");

    private static final String REPLICATION_KEY = "site-replicator-0";

    /** What became of a policy or a group: its name here, if it has one. */
    private record CarriedGrant(@Nullable String name, boolean lostADeny) {}

    public IamImportReport read(InputStream zip) {
        return new IamPass(new IamExport(zip)).run();
    }

    private final class IamPass {
        private final IamExport export;
        private final Map<String, JsonNode> theirPolicies;
        private final Map<String, CarriedGrant> carriedPolicies = new HashMap<>();
        private final Map<String, Map<String, CarriedGrant>> groupsByMember = new HashMap<>();

        /** The users that are MinIO's here, with the ids of their keys. */
        private final Map<String, List<String>> keysByUser = new HashMap<>();

        private final List<String> problems = new ArrayList<>();
        private int newUsers;
        private int newGroups;
        private int newKeys;
        private int newPolicies;

        IamPass(IamExport export) {
            this.export = export;
            this.theirPolicies = export.all("policies");
        }

        IamImportReport run() {
            theirPolicies.keySet().stream()
                    .filter(name -> !CANNED.contains(name))
                    .forEach(this::policy);
            Map<String, List<String>> localGroups = new HashMap<>();
            groups.list().forEach(group -> localGroups.put(group.name(), group.policies()));
            Map<String, JsonNode> ofGroups = export.all("group_mappings");
            export.all("groups").forEach((name, group) -> takeGroup(name, group, ofGroups.get(name), localGroups));
            Map<String, JsonNode> ofUsers = export.all("user_mappings");
            export.all("users")
                    .forEach(
                            (name, user) -> attempt("The user " + name, () -> takeUser(name, user, ofUsers.get(name))));
            export.all("svcaccts").forEach((id, key) -> attempt("The key " + id, () -> takeKey(id, key)));
            export.all("stsuser_mappings")
                    .keySet()
                    .forEach(name -> problems.add("The user " + name + " was left out: it signs in elsewhere."));
            return new IamImportReport(newUsers, newGroups, newPolicies, newKeys, problems);
        }

        private boolean attempt(String subject, Runnable work) {
            try {
                work.run();
                return true;
            } catch (AccessException | InvalidPolicyException | NotCarriedException | DateTimeException e) {
                problems.add(subject + " was left out. " + e.getMessage());
                return false;
            }
        }

        private CarriedGrant policy(String name) {
            return carriedPolicies.computeIfAbsent(name, this::takePolicy);
        }

        private CarriedGrant takePolicy(String name) {
            JsonNode json = theirPolicies.get(name);
            if (json == null) {
                problems.add("The policy " + name + " is attached, but the export lacks it.");
                return new CarriedGrant(null, false);
            }
            MinioPolicy policy = MinioPolicy.of(json);
            if (policy.administers()) {
                problems.add("The policy " + name
                        + " lost its admin: and kms: actions. For the admin port, give its users" + " a role.");
            }
            if (policy.document().isEmpty()) {
                return new CarriedGrant(null, false);
            }
            String localName = isFreeFor(name, policy) ? name : RENAMED + name;
            boolean carried = attempt("The policy " + name, () -> {
                if (!isFreeFor(localName, policy)) {
                    throw new NotCarriedException("Other policies here have its name and " + localName + ".");
                }
                if (policies.find(localName).isEmpty()) {
                    policies.put(localName, policy.document());
                    newPolicies++;
                }
            });
            return new CarriedGrant(carried ? localName : null, !carried && policy.denies());
        }

        private boolean isFreeFor(String name, MinioPolicy policy) {
            return policies.find(name)
                    .map(NamedPolicy::document)
                    .map(policy::isSameAs)
                    .orElse(true);
        }

        private List<CarriedGrant> attachedBy(@Nullable JsonNode mapping) {
            return policyNamesIn(mapping).map(this::policy).toList();
        }

        private void takeGroup(
                String name, JsonNode group, @Nullable JsonNode mapping, Map<String, List<String>> localGroups) {
            if (!group.path("status").asString("").equals("enabled")) {
                problems.add("The group " + name + " was left out: it is disabled.");
                return;
            }
            List<CarriedGrant> attached = attachedBy(mapping);
            boolean carried = attempt("The group " + name, () -> {
                if (!localGroups.containsKey(name)) {
                    groups.put(name, namesOf(attached));
                    newGroups++;
                } else if (!namesOf(attached).equals(localGroups.get(name))) {
                    throw new NotCarriedException("A group here has its name, and other policies.");
                }
            });
            boolean lostADeny = attached.stream().anyMatch(CarriedGrant::lostADeny) || (!carried && anyDenies(mapping));
            for (JsonNode member : group.path("members")) {
                groupsByMember
                        .computeIfAbsent(member.asString(""), _ -> new HashMap<>())
                        .put(name, new CarriedGrant(carried ? name : null, lostADeny));
            }
        }

        private boolean anyDenies(@Nullable JsonNode mapping) {
            return policyNamesIn(mapping)
                    .flatMap(name -> Stream.ofNullable(theirPolicies.get(name)))
                    .anyMatch(policy -> MinioPolicy.of(policy).denies());
        }

        /** In MinIO a user's name is also its access key. */
        private void takeUser(String name, JsonNode user, @Nullable JsonNode mapping) {
            List<CarriedGrant> attached = attachedBy(mapping);
            List<CarriedGrant> joined =
                    List.copyOf(groupsByMember.getOrDefault(name, Map.of()).values());
            boolean lostADeny =
                    Stream.concat(attached.stream(), joined.stream()).anyMatch(CarriedGrant::lostADeny);
            boolean enabled = user.path("status").asString("").equals("enabled") && !lostADeny;
            if (takeAccount(name, namesOf(attached), namesOf(joined), enabled) && lostADeny) {
                problems.add(
                        "The user " + name + " is disabled, since a policy that denies it something was left out.");
            }
            attempt(
                    "The key " + name,
                    () -> addKey(
                            name, new KeyRequest(name, user.path("secretKey").asString(""), "from MinIO", null, null)));
        }

        private void takeKey(String id, JsonNode key) {
            String parent = key.path("parent").asString("");
            if (!key.path("status").asString("").matches("on|enabled")) {
                throw new NotCarriedException("It is disabled.");
            }
            if (!keysByUser.containsKey(parent) && isRoots(id, key)) {
                takeRoot(parent);
            }
            if (!keysByUser.containsKey(parent)) {
                throw new NotCarriedException("Its owner " + parent + " was not imported. Add it to a user here.");
            }
            JsonNode limit = key.path("sessionPolicy");
            String policy = limit.path("Statement").isEmpty()
                            && limit.path("Version").asString("").isEmpty()
                    ? null
                    : MinioPolicy.of(limit).document();
            if (policy != null && policy.isEmpty()) {
                throw new NotCarriedException("Its policy allows nothing over S3.");
            }
            String expiration = key.path("expiration").asString("");
            Instant expires = expiration.isEmpty() ? Instant.EPOCH : Instant.parse(expiration);
            addKey(
                    parent,
                    new KeyRequest(
                            id,
                            key.path("secretKey").asString(""),
                            key.path("name").asString(""),
                            expires.isAfter(Instant.EPOCH) ? expires : null,
                            policy));
        }

        /** The export has root's keys, but not root. */
        private boolean isRoots(String id, JsonNode key) {
            String parent = key.path("parent").asString("");
            return !id.equals(REPLICATION_KEY)
                    && !export.has("users", parent)
                    && !export.has("stsuser_mappings", parent)
                    && key.path("claims").has("parent")
                    && PLAIN_CLAIMS.containsAll(key.path("claims").propertyNames());
        }

        private void takeRoot(String name) {
            if (takeAccount(name, List.of("readwrite"), List.of(), true)) {
                problems.add("The keys of MinIO's root belong to a new user " + name
                        + " with the policy readwrite, and no role on the admin port.");
            }
        }

        /** Says whether the user is new. One that is here counts as MinIO's if it has the same rights, and no keys but MinIO's. */
        private boolean takeAccount(String name, List<String> attached, List<String> joined, boolean enabled) {
            UserSummary local = users.find(name).orElse(null);
            if (local == null) {
                users.put(name, new UserChange(attached, joined, null, enabled));
                keysByUser.put(name, List.of());
                newUsers++;
                return true;
            }
            List<String> held =
                    keys.listOf(name).stream().map(UserKeySummary::accessKey).toList();
            if (!local.policies().equals(attached)
                    || !local.groups().equals(joined)
                    || local.enabled() != enabled
                    || local.role() != AdminRole.NONE
                    || !(held.isEmpty()
                            || held.stream().anyMatch(id -> id.equals(name) || export.has("svcaccts", id)))) {
                throw new NotCarriedException(
                        "A user here has the name " + name + " and other rights or keys, and was kept as it is.");
            }
            keysByUser.put(name, held);
            return false;
        }

        private void addKey(String user, KeyRequest key) {
            String id = Objects.requireNonNull(key.accessKey());
            if (!keysByUser.getOrDefault(user, List.of()).contains(id)) {
                keys.createFor(user, key);
                newKeys++;
            } else if (keys.find(id)
                    .filter(held -> !held.secretKey().equals(key.secretKey()))
                    .isPresent()) {
                throw new NotCarriedException("It is here with another secret. Revoke it, and import again.");
            }
        }
    }

    private static Stream<String> policyNamesIn(@Nullable JsonNode mapping) {
        String names = mapping == null ? "" : mapping.path("policy").asString("");
        return Stream.of(names.split(",", -1)).map(String::strip).filter(name -> !name.isEmpty());
    }

    private static List<String> namesOf(List<CarriedGrant> grants) {
        return grants.stream()
                .flatMap(grant -> Stream.ofNullable(grant.name))
                .distinct()
                .sorted()
                .toList();
    }
}
