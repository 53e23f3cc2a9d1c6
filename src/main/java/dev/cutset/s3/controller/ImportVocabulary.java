package dev.cutset.s3.controller;

import dev.cutset.access.BucketPermissions;
import dev.cutset.access.CorsRules;
import dev.cutset.access.policy.InvalidPolicyException;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.maintenance.transfer.NotCarriedException;
import dev.cutset.maintenance.transfer.S3Vocabulary;
import dev.cutset.maintenance.transfer.S3Vocabulary.RunningChecksum;
import dev.cutset.maintenance.transfer.S3Vocabulary.SettingReader;
import dev.cutset.maintenance.transfer.VersionActions;
import dev.cutset.object.BucketTags;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.StoredTags;
import dev.cutset.object.VersionLock;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.MasterKeys;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.object.lifecycle.InvalidRuleException;
import dev.cutset.object.lifecycle.LifecycleConfiguration;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.RuleChecks;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.operation.EncryptionOperations;
import dev.cutset.s3.operation.LockArguments;
import dev.cutset.s3.operation.ObjectMetadata;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.StorageClass;
import dev.cutset.s3.operation.TagSets;
import dev.cutset.s3.operation.UploadChecksum;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.XmlElement;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Reads what another store sends with the parsers that read clients' requests. */
@Component
public record ImportVocabulary(MasterKeys masters, ObjectEncryption encryption, Clock clock) implements S3Vocabulary {
    /** Twice what a client may send. The reply to a GET must still have room for it. */
    private static final int MAX_METADATA_BYTES = 8192;

    @Override
    public List<SettingReader<?>> settingsBeforeObjects() {
        return List.of(
                xml(
                        "object-lock",
                        "ObjectLockConfiguration",
                        BucketVersioning.LOCK,
                        (xml, _) -> xml.children().isEmpty() ? null : LockArguments.ruleIn(xml)),
                xml("encryption", EncryptionOperations.ROOT, DefaultEncryption.SETTING, this::encryptionIn));
    }

    @Override
    public List<SettingReader<?>> settingsAfterObjects() {
        return List.of(
                xml("tagging", "Tagging", BucketTags.SETTING, (xml, _) -> bucketTagsIn(xml)),
                xml(
                        "cors",
                        "CORSConfiguration",
                        CorsRules.SETTING,
                        (xml, _) -> xml.children().isEmpty() ? null : CorsController.rulesIn(xml)),
                xml(
                        "publicAccessBlock",
                        "PublicAccessBlockConfiguration",
                        BucketPermissions.PUBLIC_ACCESS_BLOCK,
                        (xml, _) -> PermissionController.blockIn(xml)),
                new SettingReader<>(
                        "policy",
                        BucketPermissions.POLICY,
                        (bucket, json, report) -> carrying(() -> policyIn(bucket, json, report))),
                xml("lifecycle", LifecycleXml.ROOT, LifecycleConfiguration.SETTING, this::lifecycleIn));
    }

    private interface XmlSettingParser<T> {
        @Nullable
        T parse(XmlElement document, Consumer<String> leftOut);
    }

    private static <T> SettingReader<T> xml(
            String subresource, String root, BucketSetting<T> setting, XmlSettingParser<T> parser) {
        return new SettingReader<>(
                subresource,
                setting,
                (_, document, leftOut) -> carrying(
                                () -> Optional.ofNullable(parser.parse(XmlElement.parse(document, root), leftOut)))
                        .orElse(null));
    }

    private static <T> T carrying(Supplier<T> reading) {
        try {
            return reading.get();
        } catch (S3Exception e) {
            throw new NotCarriedException(e.reason());
        } catch (InvalidPolicyException | InvalidRuleException | IllegalArgumentException | DateTimeException e) {
            throw new NotCarriedException(String.valueOf(e.getMessage()));
        }
    }

    private static PolicyDocument policyIn(String bucket, byte[] json, Consumer<String> report) {
        PolicyDocument given = PolicyDocument.parseForBucket(bucket, new String(json, StandardCharsets.UTF_8));
        return PolicyDocument.parseForBucket(bucket, VersionActions.addedToDenials(given.text(), report));
    }

    private static @Nullable Map<String, String> bucketTagsIn(XmlElement tagging) {
        Map<String, String> tags = TagSets.forBucket(TagSets.in(tagging.required("TagSet")));
        return tags.isEmpty() ? null : tags;
    }

    private DefaultEncryption encryptionIn(XmlElement configuration, Consumer<String> leftOut) {
        DefaultEncryption rule = EncryptionOperations.ruleIn(configuration);
        String key = rule.masterKey();
        if (key != null && !masters.ids().contains(key) && masters.defaultId() != null) {
            leftOut.accept(
                    "Its default encryption uses the default master key, since there is no key " + key + " here.");
            rule = new DefaultEncryption(rule.scheme(), null, rule.bucketKeyEnabled(), rule.blocksCustomerKeys());
        }
        encryption.requireUsable(rule);
        return rule;
    }

    /** Without an action that Cutset lacks, a rule deletes no more than it did. One with an unknown condition might. */
    private @Nullable LifecycleConfiguration lifecycleIn(XmlElement configuration, Consumer<String> leftOut) {
        List<LifecycleRule> rules = new ArrayList<>();
        for (XmlElement rule : configuration.all("Rule")) {
            String name = "Its lifecycle rule " + Objects.requireNonNullElse(rule.textOf("ID"), "without an ID");
            List<String> dropped = new ArrayList<>();
            XmlElement rest = LifecycleXml.withoutUnimplemented(rule, dropped);
            try {
                rules.add(carrying(() -> {
                    LifecycleRule read = LifecycleXml.readRule(rest);
                    RuleChecks.check(List.of(read));
                    return read;
                }));
                dropped.forEach(
                        action -> leftOut.accept(name + " lost its " + action + ", which Cutset does not have."));
            } catch (NotCarriedException e) {
                leftOut.accept(name + " was left out. "
                        + (dropped.isEmpty() ? e.getMessage() : "Cutset has no " + dropped.getFirst() + "."));
            }
        }
        if (rules.isEmpty()) {
            return null;
        }
        RuleChecks.check(rules);
        return new LifecycleConfiguration(rules, clock.instant(), null);
    }

    @Override
    public Map<String, String> metadataIn(Map<String, String> headers) {
        Map<String, String> metadata = ObjectMetadata.headersIn(headers);
        int bytes = metadata.entrySet().stream()
                .mapToInt(entry -> entry.getKey().length() + entry.getValue().length())
                .sum();
        if (bytes > MAX_METADATA_BYTES) {
            throw new NotCarriedException(
                    "Its metadata has " + bytes + " bytes; an import takes " + MAX_METADATA_BYTES + ".");
        }
        // Where MinIO has removed a retention, it keeps the headers without values.
        Map<String, String> given = new HashMap<>(headers);
        given.values().removeIf(String::isBlank);
        VersionLock lock = carrying(() -> VersionLock.in(given));
        return lock.storedIn(StorageClass.in(headers).storedIn(metadata));
    }

    @Override
    public Map<String, String> withTags(Map<String, String> metadata, byte[] taggingDocument) {
        return carrying(() ->
                ObjectTags.of(XmlElement.parse(taggingDocument, "Tagging")).storedIn(metadata));
    }

    @Override
    public Map<String, String> withListedTags(Map<String, String> metadata, String tags) {
        return carrying(() -> new ObjectTags(TagSets.forObject(
                        StoredTags.in(Map.of(StoredTags.METADATA_KEY, tags)).entrySet()))
                .storedIn(metadata));
    }

    @Override
    public Map<String, String> checksumIn(Map<String, String> headers) {
        return carrying(() -> ChecksumMetadata.headersOf(headers));
    }

    @Override
    public @Nullable RunningChecksum checksumLike(Map<String, String> checksum) {
        Checksum model = Checksum.in(checksum);
        return model == null
                ? null
                : new RunningChecksum(
                        model.algorithm().newDigest(),
                        digest -> Checksum.of(model.algorithm(), digest).asHeader());
    }

    @Override
    public Map<String, String> checksumOver(List<Blob> parts, Map<String, String> checksum) {
        Checksum model = Checksum.in(checksum);
        if (model == null
                || (model.type() == Checksum.ChecksumType.FULL_OBJECT
                        && !model.algorithm().isCrc())) {
            return Map.of();
        }
        List<Checksum> ofParts = parts.stream()
                .map(part -> Objects.requireNonNull(Checksum.in(part.label().metadata())))
                .toList();
        return new UploadChecksum(model.algorithm(), model.type())
                .over(ofParts, parts.stream().map(Blob::contentBytes).toList())
                .asHeader();
    }
}
