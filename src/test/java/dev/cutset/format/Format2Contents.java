package dev.cutset.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.AdminRole;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.CorsRules;
import dev.cutset.access.CorsRules.CorsRule;
import dev.cutset.access.NamedPolicies;
import dev.cutset.access.UserGroups;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.BucketTags;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Precondition;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.EncryptionChoice.ByCustomerKey;
import dev.cutset.object.encryption.EncryptionChoice.ByMasterKey;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.RuleFilter;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestKeys;
import dev.cutset.testing.VersionedBucket;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** What format 2 added, for {@link FixtureWriterTest}. {@link FormatVersion2Test} looks for all of it. */
final class Format2Contents {
    static final String MASTER_KEY = TestKeys.master("fixture");
    static final String DEFAULT_KEY = "cutset.encryption.default-key=fixture";

    /** The keys of the objects that are encrypted with {@link #CUSTOMER_KEY} begin so. */
    static final String CUSTOMER = "customer";

    static final AesKey CUSTOMER_KEY = new AesKey(TestKeys.bytes(CUSTOMER));

    private static final String CODE = "grouped(6,4,5,1)";

    private final TestCore core;
    private final Buckets buckets;
    private long seed;

    Format2Contents(TestCore core) {
        this.core = core;
        this.buckets = core.bean(Buckets.class);
    }

    /** Whatever small objects the store has by now end up in sealed packs. */
    void writeAndPack() throws IOException {
        writeVersions();
        writeLocks();
        writeEncrypted();
        writeUsers();
        writeSettings();
        core.pack();
    }

    /** These stay as they are written: in groups, in blobs of their own, and unfinished. */
    void writeUnpacked() throws IOException {
        core.putGroup("versions", Map.of("grouped/a", fresh(300), "grouped/b", fresh(0), "grouped/dead", fresh(10)));
        StoredObject dead = core.objects().require("versions", "grouped/dead");
        core.objects().delete("versions", new KeyDeletion(dead.key(), dead.versionId(), Precondition.NONE, false));
        core.put("locked", "by default", fresh(3000));
        putEncrypted("two segments", 70_000, new ByBucketDefault());
        putEncrypted(CUSTOMER + "/alone", 3000, new ByCustomerKey(CUSTOMER_KEY));
        Upload open = core.bean(Uploads.class).create("encrypted", "unfinished", Map.of());
        core.putPart(open, 1, "the only part".getBytes(UTF_8));
    }

    private void writeVersions() throws IOException {
        core.bucket("versions", CODE);
        VersionedBucket versions = new VersionedBucket(core, "versions");
        versions.put("key");
        versions.setState(VersioningState.ENABLED);
        versions.group("key", "deleted");
        versions.mark("key");
        versions.putInParts("key");
        versions.put("key", 200, VersionLock.NONE);
        versions.mark("deleted");
        versions.setState(VersioningState.SUSPENDED);
        versions.mark("only a null marker");
        versions.put("deleted");
    }

    private void writeLocks() throws IOException {
        core.bucket("locked", CODE);
        VersionedBucket locked = new VersionedBucket(core, "locked");
        locked.enableLock(null);
        locked.put("compliance", 1, locked.retained(RetentionMode.COMPLIANCE, 3650));
        locked.lock(locked.putInParts("governance"), locked.retained(RetentionMode.GOVERNANCE, 3650));
        locked.lock(locked.put("held"), VersionLock.NONE.withLegalHold(true));
        locked.mark("held");
        locked.enableLock(new DefaultRetention(RetentionMode.COMPLIANCE, 0, 10));
    }

    private void writeEncrypted() throws IOException {
        core.bucket("encrypted", CODE);
        buckets.set(
                "encrypted",
                DefaultEncryption.SETTING,
                new DefaultEncryption(EncryptionScheme.SSE_S3, null, false, false));
        new VersionedBucket(core, "encrypted").putInParts("parts");
        putEncrypted("empty", 0, new ByBucketDefault());
        putEncrypted("named key", 200, new ByMasterKey(EncryptionScheme.SSE_KMS, "fixture"));
        putEncrypted(CUSTOMER + "/packed", 200, new ByCustomerKey(CUSTOMER_KEY));
    }

    private void putEncrypted(String key, int size, EncryptionChoice choice) throws IOException {
        try (ReceivedBody<StoredObject> body = core.objects()
                .receive("encrypted", key, size, new ByteArrayInputStream(fresh(size)), Precondition.NONE, choice)) {
            body.commit(Map.of());
        }
    }

    private void writeUsers() {
        core.bean(NamedPolicies.class).put("read-versions", """
                {"Version": "2012-10-17", "Statement": [
                  {"Effect": "Allow", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::versions/*"}]}""");
        core.bean(UserGroups.class).put("readers", List.of("read-versions"));
        core.bean(Users.class).put("alice", new UserChange(List.of(), List.of("readers"), AdminRole.READ_ONLY, true));
        core.bean(Users.class).put("bob", new UserChange(List.of("readwrite"), List.of(), null, false));
        core.bean(AccessKeys.class)
                .createFor("alice", new KeyRequest("alice-access-key", "alice-secret-key", "laptop", null, null));
        core.bean(AccessKeys.class)
                .createFor("bob", new KeyRequest("bob-access-key", "bob-secret-key", null, null, null));
    }

    private void writeSettings() {
        core.bucket("settings", CODE);
        buckets.change("settings", bucket -> core.bean(BucketPermissions.class).withOwner(bucket, "alice"));
        buckets.change(
                "settings",
                bucket -> BucketPermissions.withPolicy(bucket, PolicyDocument.parseForBucket("settings", """
                {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": "*",
                  "Action": "s3:GetObject", "Resource": "arn:aws:s3:::settings/public/*"}]}""")));
        buckets.change("settings", bucket -> BucketTags.given(bucket, Map.of("team", "Zürich")));
        core.bean(BucketQuotas.class).set("settings", 1_000_000L);
        buckets.set(
                "settings",
                CorsRules.SETTING,
                new CorsRules(List.of(new CorsRule(
                        "site", List.of("https://*.example.com"), List.of("GET"), List.of("*"), List.of("ETag"), 60))));
        core.bean(Lifecycles.class)
                .set(
                        "settings",
                        List.of(new LifecycleRule(
                                "logs",
                                true,
                                RuleFilter.ofPrefix("logs/"),
                                CurrentExpiry.afterDays(30),
                                new NoncurrentExpiry(7, 2),
                                3)),
                        null);
    }

    private byte[] fresh(int size) {
        return Samples.bytes(++seed, size);
    }
}
