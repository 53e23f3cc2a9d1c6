package dev.cutset.catalog.entry;

import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * Tells a version from the others of its key. A key has at most one <em>null version</em>, which is what a write makes
 * while versioning is off or suspended.
 *
 * @param uuid the nil UUID for the null version
 */
public record VersionId(UUID uuid) {
    public static final VersionId NULL = new VersionId(new UUID(0, 0));

    private static final String NULL_TEXT = "null";
    private static final Pattern UUID_TEXT = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    /** Takes a UUID, or the word null. */
    public static Optional<VersionId> parse(String text) {
        if (text.equals(NULL_TEXT)) {
            return Optional.of(NULL);
        }
        return UUID_TEXT.matcher(text).matches() ? Optional.of(new VersionId(UUID.fromString(text))) : Optional.empty();
    }

    public boolean isNull() {
        return equals(NULL);
    }

    @Override
    public String toString() {
        return isNull() ? NULL_TEXT : uuid.toString();
    }
}
