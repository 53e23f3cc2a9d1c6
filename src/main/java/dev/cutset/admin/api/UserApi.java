package dev.cutset.admin.api;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.AdminRole;
import dev.cutset.access.Credentials;
import dev.cutset.access.UserGroups;
import dev.cutset.access.UserGroups.GroupSummary;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.access.Users.UserSummary;
import dev.cutset.admin.api.KeyApi.CreatedKeyJson;
import dev.cutset.admin.http.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Users, their keys, and groups. */
@RestController
@RequestMapping("/api/v1")
record UserApi(Users users, UserGroups groups, AccessKeys keys) {
    record UserChangeJson(
            @Nullable List<String> policies,
            @Nullable List<String> groups,
            @Nullable String role,
            @Nullable Boolean enabled) {}

    record GroupChangeJson(@Nullable List<String> policies) {}

    record UserKeyRequestJson(
            @Nullable String accessKey,
            @Nullable String secretKey,
            @Nullable String label,
            @Nullable String expires,
            @Nullable JsonNode policy) {
        @Override
        public String toString() {
            return String.valueOf(accessKey);
        }
    }

    record UserKeyJson(
            String accessKey,
            String label,
            @Nullable JsonNode policy,
            Instant created,
            @Nullable Instant expires,
            @Nullable Instant lastUsed) {}

    @GetMapping("/users")
    List<UserSummary> listUsers() {
        return users.list();
    }

    @GetMapping("/users/{name}")
    UserSummary getUser(@PathVariable String name) {
        return users.require(name);
    }

    @PutMapping("/users/{name}")
    UserSummary putUser(@PathVariable String name, InputStream body) throws IOException {
        UserChangeJson wanted = JsonBody.read(body, UserChangeJson.class);
        AdminRole role = wanted.role() == null ? null : AdminRole.of(wanted.role());
        return users.put(name, new UserChange(wanted.policies(), wanted.groups(), role, wanted.enabled()));
    }

    @DeleteMapping("/users/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void deleteUser(@PathVariable String name) {
        users.delete(name);
    }

    @GetMapping("/users/{name}/keys")
    List<UserKeyJson> listKeys(@PathVariable String name) {
        return keys.listOf(name).stream()
                .map(key -> new UserKeyJson(
                        key.accessKey(),
                        key.label(),
                        key.policy() == null ? null : JsonMapper.shared().readTree(key.policy()),
                        key.created(),
                        key.expires(),
                        key.lastUsed()))
                .toList();
    }

    @PostMapping("/users/{name}/keys")
    CreatedKeyJson createKey(@PathVariable String name, InputStream body) throws IOException {
        UserKeyRequestJson wanted = JsonBody.read(body, UserKeyRequestJson.class);
        JsonNode policy = wanted.policy();
        Credentials key = keys.createFor(
                name,
                new KeyRequest(
                        wanted.accessKey(),
                        wanted.secretKey(),
                        wanted.label(),
                        wanted.expires() == null ? null : timeOf(wanted.expires()),
                        policy == null || policy.isNull() ? null : policy.toString()));
        return new CreatedKeyJson(key.accessKey(), key.secretKey());
    }

    @GetMapping("/groups")
    List<GroupSummary> listGroups() {
        return groups.list();
    }

    @GetMapping("/groups/{name}")
    GroupSummary getGroup(@PathVariable String name) {
        return groups.require(name);
    }

    @PutMapping("/groups/{name}")
    GroupSummary putGroup(@PathVariable String name, InputStream body) throws IOException {
        return groups.put(name, JsonBody.read(body, GroupChangeJson.class).policies());
    }

    @DeleteMapping("/groups/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void deleteGroup(@PathVariable String name) {
        groups.delete(name);
    }

    private static Instant timeOf(String text) {
        try {
            return OffsetDateTime.parse(text).toInstant();
        } catch (DateTimeParseException e) {
            throw new BadInputException("expires must be a time in ISO 8601, such as 2030-01-31T12:00:00Z.");
        }
    }
}
