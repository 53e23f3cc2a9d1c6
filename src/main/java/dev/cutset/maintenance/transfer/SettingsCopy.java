package dev.cutset.maintenance.transfer;

import dev.cutset.access.AccessException;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.Identity;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.blob.Md5;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.maintenance.transfer.S3Vocabulary.SettingReader;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Copies one bucket's settings. The bucket remembers what was imported last, so a second run follows the source's changes,
 * removals included, and leaves alone a setting that has been changed here.
 */
record SettingsCopy(SourceStore source, ImportPatience patience, Buckets buckets, ImportTally tally, String bucket) {
    private static final BucketSetting<ImportedSettings> IMPORTED =
            BucketSetting.of("imported", ImportedSettings.class);

    /** By the setting's name, the MD5 of its stored text. A bucket that an import made has this even if it is empty. */
    record ImportedSettings(Map<String, String> digests) {}

    /** Creates the bucket if it must. Returns whether the source's has versions. */
    boolean begin(List<SettingReader<?>> readers) {
        Optional<SourceXml> versioning = patience.persist(bucket, () -> xmlOf("versioning"));
        VersioningState state =
                switch (versioning.map(xml -> xml.text("Status").strip()).orElse("")) {
                    case "Enabled" -> VersioningState.ENABLED;
                    case "Suspended" -> VersioningState.SUSPENDED;
                    default -> null;
                };
        refuseIfTaken(patience.persist(bucket, () -> buckets.find(bucket).orElseGet(this::create)));
        if (state != null) {
            apply("versioning", BucketVersioning.STATE, state);
        }
        if (versioning
                .filter(xml -> !xml.all("ExcludedPrefixes").isEmpty()
                        || xml.text("ExcludeFolders").equals("true"))
                .isPresent()) {
            tally.problem(bucket, "Its versioning excludes some keys. Here it holds for all of them.");
        }
        readers.forEach(this::copy);
        return state != null;
    }

    private Bucket create() {
        return buckets.create(bucket, made -> made.with(IMPORTED, new ImportedSettings(Map.of())));
    }

    /** Otherwise a user could create a bucket of the right name beforehand, and read all that is imported into it. */
    private static void refuseIfTaken(Bucket target) {
        String owner = BucketPermissions.ownerOf(target);
        if (!owner.equals(Identity.ROOT_ID) && target.get(IMPORTED).isEmpty()) {
            throw new NotCarriedException("A bucket of this name belongs to the user " + owner
                    + " here, who could read all of it. Give it to root first, and check its policy and ACL.");
        }
    }

    void finish(List<SettingReader<?>> readers) {
        readers.forEach(this::copy);
        for (String feature : List.of("notification", "replication", "website", "logging")) {
            if (!peek(feature).map(SourceXml::children).orElse(List.of()).isEmpty()) {
                tally.problem(bucket, "Its " + feature + " setting was left out: Cutset has no such feature.");
            }
        }
        long grants = peek("acl").stream()
                .flatMap(acl -> acl.all("AccessControlList").stream())
                .mapToLong(list -> list.all("Grant").size())
                .sum();
        if (grants > 1) {
            tally.problem(bucket, "Its ACL was left out, since it names the source's accounts. Use a policy.");
        }
    }

    /** For a setting that is only reported, and that the keys need not have the right to read. */
    private Optional<SourceXml> peek(String subresource) {
        try {
            // A store that does not know the subresource may answer with a listing.
            return patience.persist(bucket, () -> xmlOf(subresource))
                    .filter(xml -> !xml.name().equals("ListBucketResult"));
        } catch (NotCarriedException e) {
            return Optional.empty();
        }
    }

    private Optional<SourceXml> xmlOf(String subresource) throws IOException {
        Optional<byte[]> document = source.setting(bucket, subresource);
        return document.isEmpty() ? Optional.empty() : Optional.of(SourceXml.parse(document.get()));
    }

    private <T> void copy(SettingReader<T> reader) {
        String name = reader.subresource();
        try {
            T value = patience.persist(bucket, () -> {
                        Optional<byte[]> document = source.setting(bucket, name);
                        return document.flatMap(bytes -> Optional.ofNullable(
                                reader.parser().parse(bucket, bytes, piece -> tally.problem(bucket, piece))));
                    })
                    .orElse(null);
            if (value != null || !reader.setting().equals(BucketVersioning.LOCK)) {
                apply(name, reader.setting(), value);
            }
        } catch (NotCarriedException | AccessException e) {
            tally.problem(bucket, "Its " + name + " setting was left out. " + e.getMessage());
        }
    }

    private <T> void apply(String name, BucketSetting<T> setting, @Nullable T value) {
        Bucket after = patience.persist(bucket, () -> {
            Bucket now = buckets.require(bucket);
            return follow(now, setting, value).equals(now)
                    ? now
                    : buckets.change(bucket, current -> follow(current, setting, value));
        });
        if (value != null && !after.with(setting, value).equals(after)) {
            tally.problem(bucket, "Its " + name + " setting was left out: the one that was made here was kept.");
        }
    }

    private static <T> Bucket follow(Bucket bucket, BucketSetting<T> setting, @Nullable T value) {
        Map<String, String> digests = new HashMap<>(
                bucket.get(IMPORTED).map(ImportedSettings::digests).orElse(Map.of()));
        Bucket wanted = value instanceof PolicyDocument policy
                ? BucketPermissions.withPolicy(bucket, policy)
                : bucket.with(setting, value);
        if (!wanted.equals(bucket) && !Objects.equals(digestOf(bucket, setting), digests.get(setting.name()))) {
            return bucket;
        }
        String digest = digestOf(wanted, setting);
        if (Objects.equals(digest, digests.get(setting.name()))) {
            return wanted;
        }
        digests.compute(setting.name(), (_, _) -> digest);
        return wanted.with(IMPORTED, new ImportedSettings(digests));
    }

    private static @Nullable String digestOf(Bucket bucket, BucketSetting<?> setting) {
        String text = bucket.configuration().get(setting.name());
        return text == null ? null : Md5.hexOf(text.getBytes(StandardCharsets.UTF_8));
    }
}
