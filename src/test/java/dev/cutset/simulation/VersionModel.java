package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.RetentionMode;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What the store must hold, by what it has acknowledged: for each key a list of versions, newest first. */
final class VersionModel {
    record KeyName(String bucket, String key) {
        static KeyName of(StoredObject object) {
            return new KeyName(object.bucket(), object.key());
        }
    }

    /** The object is without its extent, which packing changes. A delete marker has no bytes. */
    record Version(StoredObject object, ByteBuffer bytes) {
        boolean isMarker() {
            return bytes == null;
        }

        boolean isLocked(Instant now, boolean bypassGovernance) {
            return VersionLock.of(object).isHeld() || isRetained(now, bypassGovernance);
        }

        boolean isRetained(Instant now, boolean bypassGovernance) {
            VersionLock.Retention retention = VersionLock.of(object).retention();
            return retention != null
                    && now.isBefore(retention.until())
                    && (retention.mode() == RetentionMode.COMPLIANCE || !bypassGovernance);
        }

        @Override
        public String toString() {
            return object.toString();
        }
    }

    private final Map<KeyName, List<Version>> histories = new LinkedHashMap<>();
    private final Map<String, VersioningState> states = new HashMap<>();

    VersioningState stateOf(String bucket) {
        return states.getOrDefault(bucket, VersioningState.NEVER_ENABLED);
    }

    void setState(String bucket, VersioningState state) {
        states.put(bucket, state);
    }

    List<Version> historyOf(KeyName name) {
        return histories.computeIfAbsent(name, _ -> new ArrayList<>());
    }

    /** What a plain read gets. */
    Optional<Version> current(KeyName name) {
        return historyOf(name).stream().findFirst().filter(version -> !version.isMarker());
    }

    List<Version> all() {
        return histories.values().stream().flatMap(List::stream).toList();
    }

    List<Version> withBytes() {
        return all().stream().filter(version -> !version.isMarker()).toList();
    }

    /** A new version, or with null bytes a delete marker. Only while versioning is enabled does it replace nothing. */
    void add(StoredObject object, ByteBuffer bytes) {
        boolean enabled = stateOf(object.bucket()) == VersioningState.ENABLED;
        assertThat(object.versionId()).isEqualTo(enabled ? new VersionId(object.id()) : VersionId.NULL);
        assertThat(object.isMarker()).isEqualTo(bytes == null);
        List<Version> history = historyOf(KeyName.of(object));
        history.removeIf(old -> old.object().versionId().equals(object.versionId()));
        history.addFirst(new Version(object.at(null), bytes));
    }

    void remove(Version version) {
        historyOf(KeyName.of(version.object())).remove(version);
    }

    void relabel(Version version, Map<String, String> metadata) {
        StoredObject object = version.object();
        List<Version> history = historyOf(KeyName.of(object));
        history.set(
                history.indexOf(version),
                new Version(object.withMetadata(metadata, object.modified()), version.bytes()));
    }

    /** The catalog has these versions in this order, shows the right ones as current, and counts them. */
    void check(World world) {
        for (String bucket : Clients.BUCKETS) {
            List<KeyName> names = histories.keySet().stream()
                    .filter(name -> name.bucket().equals(bucket))
                    .sorted((one, other) -> one.key().compareTo(other.key()))
                    .toList();
            List<Version> versions =
                    names.stream().flatMap(name -> historyOf(name).stream()).toList();
            List<Version> current =
                    names.stream().flatMap(name -> current(name).stream()).toList();
            checkSame(world.catalog.versions().from(bucket, new byte[0], versions.size() + 1), versions);
            checkSame(world.catalog.objects().after(bucket, "", current.size() + 1), current);
            long markers = versions.stream().filter(Version::isMarker).count();
            assertThat(world.catalog.objects().usage(bucket))
                    .isEqualTo(new BucketUsage(
                            versions.size() - markers,
                            bytesOf(versions),
                            versions.size() - markers - current.size(),
                            bytesOf(versions) - bytesOf(current),
                            markers));
        }
    }

    private static void checkSame(List<StoredObject> stored, List<Version> expected) {
        assertThat(stored.stream().map(object -> object.at(null)).toList())
                .isEqualTo(expected.stream().map(Version::object).toList());
    }

    private static long bytesOf(List<Version> versions) {
        return versions.stream()
                .mapToLong(version -> version.isMarker() ? 0 : version.bytes().capacity())
                .sum();
    }
}
