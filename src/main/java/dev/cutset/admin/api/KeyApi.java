package dev.cutset.admin.api;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.admin.http.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
@RequestMapping("/api/v1/keys")
record KeyApi(AccessKeys keys) {
    record KeyRequestJson(
            @Nullable List<String> buckets, @Nullable String permission) {}

    record CreatedKeyJson(String accessKey, String secretKey) {
        @Override
        public String toString() {
            return accessKey;
        }
    }

    record ListedKeyJson(
            String accessKey,
            List<String> buckets,
            String permission,
            Instant created,
            @Nullable Instant lastUsed) {}

    @PostMapping
    CreatedKeyJson create(InputStream body) throws IOException {
        KeyRequestJson wanted = JsonBody.read(body, KeyRequestJson.class);
        boolean writable = "write".equals(wanted.permission());
        if (!writable && !"read".equals(wanted.permission())) {
            throw new BadInputException("permission must be \"read\" or \"write\".");
        }
        try {
            Credentials key = keys.create(Objects.requireNonNullElse(wanted.buckets(), List.of()), writable);
            return new CreatedKeyJson(key.accessKey(), key.secretKey());
        } catch (IllegalArgumentException e) {
            throw new BadInputException(String.valueOf(e.getMessage()));
        }
    }

    @GetMapping
    List<ListedKeyJson> list() {
        return keys.list().stream()
                .map(key -> new ListedKeyJson(
                        key.accessKey(),
                        key.buckets(),
                        key.writable() ? "write" : "read",
                        key.created(),
                        key.lastUsed()))
                .toList();
    }

    @DeleteMapping("/{accessKey}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void revoke(@PathVariable String accessKey) {
        if (!keys.revoke(accessKey)) {
            throw new ResponseStatusException(
                    HttpStatus.NOT_FOUND,
                    "There is no such access key. The root keys cannot be revoked, only changed.");
        }
    }
}
