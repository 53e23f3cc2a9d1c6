package dev.cutset.backend;

import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A backend's identity, stored on the backend itself.
 *
 * @param disk the number by which the catalog places shards. A replacement gets a new one.
 * @param name the backend's name when the marker was written, for messages
 */
public record IdentityMarker(UUID cluster, int disk, String name) {
    public static final int FORMAT_VERSION = 1;
    public static final int MAX_BYTES = 1024;

    private static final Pattern VERSION = Pattern.compile("cutset backend (\\d{1,9})\\s");
    private static final Pattern FIELDS = Pattern.compile(
            "cluster (\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12})\\s+disk (\\d{1,9})\\s+name ([\\w.-]+)\\s*");

    public byte[] encode() {
        return ("cutset backend " + FORMAT_VERSION + "\ncluster " + cluster + "\ndisk " + disk + "\nname " + name
                        + "\n")
                .getBytes(StandardCharsets.UTF_8);
    }

    public static IdentityMarker decode(byte[] bytes) throws IOException {
        String text = new String(bytes, StandardCharsets.UTF_8);
        Matcher version = VERSION.matcher(text);
        if (version.lookingAt()) {
            int found = Integer.parseInt(version.group(1));
            if (found != FORMAT_VERSION) {
                throw new NewerFormatException("identity marker", found, FORMAT_VERSION);
            }
            Matcher fields = FIELDS.matcher(text.substring(version.end()).strip());
            if (fields.matches()) {
                return new IdentityMarker(
                        UUID.fromString(fields.group(1)), Integer.parseInt(fields.group(2)), fields.group(3));
            }
        }
        throw new IOException("The identity marker is damaged");
    }
}
