package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.s3.wire.S3Request;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where a listing of versions resumes within a key. Clients often delete a page before they ask for the next, so the
 * marker that a page gives also holds its version's serial number. A plain version id is taken too.
 *
 * @param serial null if the client gave a plain id
 */
public record VersionIdMarker(VersionId version, @Nullable Long serial) {
    private static final String PARAMETER = "version-id-marker";
    private static final Pattern WITH_SERIAL = Pattern.compile("(.+)\\.(\\d{1,18})");

    public static VersionIdMarker after(StoredObject last) {
        return new VersionIdMarker(last.versionId(), last.serial());
    }

    static @Nullable VersionIdMarker of(S3Request request) {
        String text = request.parameters().getOrDefault(PARAMETER, "");
        if (text.isEmpty()) {
            return null;
        }
        if (request.parameters().getOrDefault("key-marker", "").isEmpty()) {
            throw INVALID_ARGUMENT.because(PARAMETER + " needs a key-marker.").argument(PARAMETER, text);
        }
        Matcher both = WITH_SERIAL.matcher(text);
        boolean hasSerial = both.matches();
        return new VersionIdMarker(
                Objects.requireNonNull(VersionArguments.parse(PARAMETER, hasSerial ? both.group(1) : text)),
                hasSerial ? Long.valueOf(both.group(2)) : null);
    }

    @Override
    public String toString() {
        return serial == null ? version.toString() : version + "." + serial;
    }
}
