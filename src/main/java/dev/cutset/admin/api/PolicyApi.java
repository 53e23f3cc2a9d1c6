package dev.cutset.admin.api;

import dev.cutset.access.BucketPermissions;
import dev.cutset.access.NamedPolicies;
import dev.cutset.access.NamedPolicies.NamedPolicy;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Named policies, and each bucket's policy and owner. */
@RestController
@RequestMapping("/api/v1")
record PolicyApi(NamedPolicies policies, Buckets buckets, BucketPermissions permissions) {
    record PolicyNameJson(String name, boolean builtIn) {
        PolicyNameJson(NamedPolicy policy) {
            this(policy.name(), policy.builtIn());
        }
    }

    record BucketOwnerJson(@Nullable String owner) {}

    @GetMapping("/policies")
    List<PolicyNameJson> list() {
        return policies.list().stream().map(PolicyNameJson::new).toList();
    }

    @GetMapping("/policies/{name}")
    JsonNode get(@PathVariable String name) {
        return JsonMapper.shared().readTree(policies.require(name).document());
    }

    @PutMapping("/policies/{name}")
    PolicyNameJson put(@PathVariable String name, InputStream body) throws IOException {
        return new PolicyNameJson(policies.put(name, JsonBody.text(body)));
    }

    @DeleteMapping("/policies/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable String name) {
        policies.delete(name);
    }

    @GetMapping("/buckets/{name}/policy")
    JsonNode getOfBucket(@PathVariable String name) {
        return policyOf(buckets.require(name));
    }

    @PutMapping("/buckets/{name}/policy")
    JsonNode putOfBucket(@PathVariable String name, InputStream body) throws IOException {
        buckets.require(name);
        PolicyDocument policy = PolicyDocument.parseForBucket(name, JsonBody.text(body));
        return policyOf(buckets.change(name, bucket -> BucketPermissions.withPolicy(bucket, policy)));
    }

    @DeleteMapping("/buckets/{name}/policy")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void deleteOfBucket(@PathVariable String name) {
        buckets.change(name, bucket -> BucketPermissions.withPolicy(bucket, null));
    }

    @GetMapping("/buckets/{name}/owner")
    BucketOwnerJson getOwner(@PathVariable String name) {
        return new BucketOwnerJson(BucketPermissions.ownerOf(buckets.require(name)));
    }

    @PutMapping("/buckets/{name}/owner")
    BucketOwnerJson putOwner(@PathVariable String name, InputStream body) throws IOException {
        String owner = JsonBody.read(body, BucketOwnerJson.class).owner();
        if (owner == null) {
            throw new BadInputException("owner must be a user's name, or \"cutset\" for root.");
        }
        return new BucketOwnerJson(
                BucketPermissions.ownerOf(buckets.change(name, bucket -> permissions.withOwner(bucket, owner))));
    }

    private static JsonNode policyOf(Bucket bucket) {
        return bucket.get(BucketPermissions.POLICY)
                .map(policy -> JsonMapper.shared().readTree(policy.text()))
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "The bucket has no policy."));
    }
}
