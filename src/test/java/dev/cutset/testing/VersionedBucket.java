package dev.cutset.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Writes to a bucket of a {@link TestCore}, and knows every version that it should then have. */
public final class VersionedBucket {
    /** The text is null for a delete marker. */
    private record ExpectedVersion(VersionId id, String text) {}

    private final TestCore core;
    private final String bucket;

    /** Newest first. */
    private final Map<String, List<ExpectedVersion>> keys = new TreeMap<>();

    private int writes;

    public VersionedBucket(TestCore core, String bucket) {
        this.core = core;
        this.bucket = bucket;
    }

    public void setState(VersioningState state) {
        core.bean(Buckets.class).change(bucket, found -> BucketVersioning.withState(found, state));
    }

    public void enableLock(DefaultRetention byDefault) {
        setState(VersioningState.ENABLED);
        core.bean(Buckets.class)
                .change(bucket, found -> BucketVersioning.withLock(found, new ObjectLockRule(byDefault)));
    }

    /** Small enough to be packed. */
    public StoredObject put(String key) throws IOException {
        return put(key, 1, VersionLock.NONE);
    }

    public StoredObject putLarge(String key) throws IOException {
        return put(key, 100_000, VersionLock.NONE);
    }

    public StoredObject put(String key, int repeats, VersionLock lock) throws IOException {
        String text = freshText().repeat(repeats);
        byte[] bytes = text.getBytes(UTF_8);
        return added(
                core.objects().put(bucket, key, bytes.length, new ByteArrayInputStream(bytes), lock.asHeaders()), text);
    }

    public List<StoredObject> group(String... names) throws IOException {
        Map<String, byte[]> members = new HashMap<>();
        List.of(names).forEach(key -> members.put(key, freshText().getBytes(UTF_8)));
        return core.putGroup(bucket, members).stream()
                .map(object -> added(object, new String(members.get(object.key()), UTF_8)))
                .toList();
    }

    public StoredObject putInParts(String key) throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(bucket, key, Map.of());
        String text = freshText();
        for (int part = 1; part <= 3; part++) {
            core.putPart(upload, part, text.getBytes(UTF_8));
        }
        return added(
                uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE),
                text.repeat(3));
    }

    /** A plain delete in a versioned bucket. */
    public StoredObject mark(String key) {
        return added(
                core.objects()
                        .delete(bucket, new KeyDeletion(key, Precondition.NONE))
                        .marker(),
                null);
    }

    /** In one request, which must succeed for each. */
    public void remove(StoredObject... versions) {
        List<KeyDeletion> deletions =
                Stream.of(versions).map(version -> deletionOf(version, true)).toList();
        assertThat(core.objects().deleteAll(bucket, deletions)).allMatch(outcome -> outcome.refusal() == null);
        List.of(versions)
                .forEach(version -> keys.get(version.key()).removeIf(known -> known.id.equals(version.versionId())));
    }

    /** For a delete that is to be undone. */
    public void removeUnnoted(StoredObject version) {
        core.objects().delete(bucket, deletionOf(version, true));
    }

    public VersionLock retained(RetentionMode mode, int days) {
        return new VersionLock(new Retention(mode, core.clock.instant().plus(Duration.ofDays(days))), null);
    }

    public void lock(StoredObject version, VersionLock lock) {
        core.objects().relock(bucket, version.key(), version.versionId(), _ -> lock, true);
    }

    public VersionLock lockOf(StoredObject version) {
        return VersionLock.of(core.objects().require(bucket, version.key(), version.versionId()));
    }

    public void assertLocked(StoredObject version) {
        assertThatThrownBy(() -> core.objects().delete(bucket, deletionOf(version, false)))
                .isInstanceOfSatisfying(
                        StoreException.class,
                        refusal -> assertThat(refusal.kind()).isEqualTo(StoreProblem.LOCKED));
    }

    public List<StoredObject> listed() {
        return core.catalog().versions().after(bucket, "", 0, 10_000);
    }

    /** The order, the bytes of each version, what plain reads and listings get, and the counters. */
    public void assertAsExpected() throws IOException {
        List<String> expected = new ArrayList<>();
        List<String> current = new ArrayList<>();
        long bytes = 0;
        long markers = 0;
        for (Map.Entry<String, List<ExpectedVersion>> key : keys.entrySet()) {
            for (ExpectedVersion version : key.getValue()) {
                expected.add(describe(key.getKey(), version.id, version.text == null));
                if (version.text == null) {
                    markers++;
                    continue;
                }
                bytes += version.text.length();
                if (version.equals(key.getValue().getFirst())) {
                    current.add(expected.getLast());
                }
            }
        }
        assertThat(listed()).map(VersionedBucket::describe).isEqualTo(expected);
        assertThat(core.catalog().objects().after(bucket, "", 10_000))
                .map(VersionedBucket::describe)
                .isEqualTo(current);
        assertThat(core.catalog().objects().usage(bucket))
                .extracting(BucketUsage::objects, BucketUsage::bytes, BucketUsage::noncurrent, BucketUsage::markers)
                .containsExactly(expected.size() - markers, bytes, expected.size() - markers - current.size(), markers);
        for (Map.Entry<String, List<ExpectedVersion>> key : keys.entrySet()) {
            for (ExpectedVersion version : key.getValue()) {
                assertThat(version.text == null
                                || read(key.getKey(), version.id).equals(version.text))
                        .as("%s %s", key.getKey(), version.id)
                        .isTrue();
            }
        }
    }

    /** Also after the repacker and the collector have acted on what the catalog now says. */
    public void assertLasting() throws IOException {
        assertAsExpected();
        core.pack();
        core.settle();
        assertAsExpected();
    }

    public String read(StoredObject version) throws IOException {
        return read(version.key(), version.versionId());
    }

    private String read(String key, VersionId version) throws IOException {
        try (ObjectReader reader = core.objects().open(bucket, key, version);
                VerifiedStream stream = reader.read(0, reader.object().size())) {
            return new String(stream.readAllBytes(), UTF_8);
        }
    }

    private StoredObject added(StoredObject version, String text) {
        List<ExpectedVersion> versions = keys.computeIfAbsent(version.key(), _ -> new ArrayList<>());
        versions.removeIf(known -> known.id.isNull() && version.versionId().isNull());
        versions.addFirst(new ExpectedVersion(version.versionId(), text));
        return version;
    }

    private String freshText() {
        return "write %06d;".formatted(++writes);
    }

    private static KeyDeletion deletionOf(StoredObject version, boolean bypass) {
        return new KeyDeletion(version.key(), version.versionId(), Precondition.NONE, bypass);
    }

    private static String describe(StoredObject version) {
        return describe(version.key(), version.versionId(), version.isMarker());
    }

    private static String describe(String key, VersionId version, boolean marker) {
        return key + " " + version + (marker ? " marker" : "");
    }
}
