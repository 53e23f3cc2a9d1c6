package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.StoredObject;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What keeps a version from being deleted. It lies in the version's metadata under the names of Amazon's headers, and so
 * reaches footers, packs and the log with the rest.
 *
 * @param legalHold null if none was ever set
 */
public record VersionLock(
        @Nullable Retention retention, @Nullable Boolean legalHold) {
    public static final String MODE = "x-amz-object-lock-mode";
    public static final String RETAIN_UNTIL = "x-amz-object-lock-retain-until-date";
    public static final String LEGAL_HOLD = "x-amz-object-lock-legal-hold";
    public static final VersionLock NONE = new VersionLock(null, null);

    private static final DateTimeFormatter DATE = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    public enum RetentionMode {
        /** Gives way to a request that may bypass it. */
        GOVERNANCE,
        /** Gives way to nothing. */
        COMPLIANCE
    }

    /** The date has milliseconds, as it is shown: a client that sends back what it was shown must not shorten it. */
    public record Retention(RetentionMode mode, Instant until) {
        public Retention {
            until = until.truncatedTo(ChronoUnit.MILLIS);
        }

        public boolean isInForceAt(Instant now) {
            return until.isAfter(now);
        }

        public String untilText() {
            return DATE.format(until);
        }
    }

    public static VersionLock of(StoredObject version) {
        return in(version.metadata());
    }

    public static VersionLock in(Map<String, String> metadata) {
        String mode = metadata.get(MODE);
        String until = metadata.get(RETAIN_UNTIL);
        String hold = metadata.get(LEGAL_HOLD);
        return new VersionLock(
                mode == null || until == null ? null : new Retention(RetentionMode.valueOf(mode), Instant.parse(until)),
                hold == null ? null : hold.equals("ON"));
    }

    public Map<String, String> asHeaders() {
        Map<String, String> headers = new HashMap<>();
        if (retention != null) {
            headers.put(MODE, retention.mode().name());
            headers.put(RETAIN_UNTIL, retention.untilText());
        }
        if (legalHold != null) {
            headers.put(LEGAL_HOLD, legalHold ? "ON" : "OFF");
        }
        return headers;
    }

    /** The metadata with this lock in place of any that it has. */
    public Map<String, String> storedIn(Map<String, String> metadata) {
        VersionLock present = in(metadata);
        if (Objects.equals(retention, present.retention) && Objects.equals(legalHold, present.legalHold)) {
            return metadata;
        }
        Map<String, String> all = new HashMap<>(metadata);
        all.keySet().removeAll(Set.of(MODE, RETAIN_UNTIL, LEGAL_HOLD));
        all.putAll(asHeaders());
        return all;
    }

    StoredObject storedIn(StoredObject version) {
        return equals(of(version)) ? version : version.withMetadata(storedIn(version.metadata()), version.modified());
    }

    public VersionLock withRetention(@Nullable Retention other) {
        return new VersionLock(other, legalHold);
    }

    public VersionLock withLegalHold(boolean on) {
        return new VersionLock(retention, on);
    }

    public boolean isHeld() {
        return legalHold != null && legalHold;
    }

    /** Whether it stops a delete that does not bypass governance. */
    public boolean isInForceAt(Instant now) {
        return isHeld() || (retention != null && retention.isInForceAt(now));
    }

    public boolean isCompliantAt(Instant now) {
        return retention != null && retention.mode() == RetentionMode.COMPLIANCE && retention.isInForceAt(now);
    }

    /** Whether it asks for anything that a bucket without object lock cannot give. */
    public boolean needsObjectLock() {
        return isHeld() || retention != null;
    }

    /** The least lock that protects at least as much as both. */
    public VersionLock strongerOf(VersionLock other, Instant now) {
        return new VersionLock(
                strongerOf(retention, other.retention, now),
                (isHeld() || other.legalHold == null) ? legalHold : other.legalHold);
    }

    private static @Nullable Retention strongerOf(@Nullable Retention one, @Nullable Retention other, Instant now) {
        if (one == null || other == null) {
            return one == null ? other : one;
        }
        boolean compliance = Stream.of(one, other)
                .anyMatch(either -> either.mode() == RetentionMode.COMPLIANCE && either.isInForceAt(now));
        Retention longer = other.until().isAfter(one.until()) ? other : one;
        return compliance ? new Retention(RetentionMode.COMPLIANCE, longer.until()) : longer;
    }

    void checkDelete(Instant now, boolean bypassGovernance) {
        if (isHeld()) {
            throw new StoreException(
                    StoreProblem.LOCKED,
                    "The version is under a legal hold, and cannot be deleted until that is lifted.");
        }
        refuseIfRetained("it cannot be deleted", now, bypassGovernance);
    }

    /** A retention can always be extended in its mode, and a hold set or lifted. */
    void checkChange(VersionLock wanted, Instant now, boolean bypassGovernance) {
        Retention next = wanted.retention;
        if (retention != null
                && (next == null
                        || next.mode() != retention.mode()
                        || next.until().isBefore(retention.until()))) {
            refuseIfRetained("that cannot be shortened, removed or given another mode", now, bypassGovernance);
        }
    }

    private void refuseIfRetained(String consequence, Instant now, boolean bypassGovernance) {
        if (retention == null || !retention.isInForceAt(now)) {
            return;
        }
        boolean governance = retention.mode() == RetentionMode.GOVERNANCE;
        if (!governance || !bypassGovernance) {
            throw new StoreException(
                    StoreProblem.LOCKED,
                    "The version is retained in " + retention.mode() + " mode until " + retention.untilText() + ", and "
                            + consequence + (governance ? " without bypassing governance retention." : "."));
        }
    }
}
