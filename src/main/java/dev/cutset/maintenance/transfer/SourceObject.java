package dev.cutset.maintenance.transfer;

import dev.cutset.object.encryption.EncryptionChoice;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the source says of a version when it serves it.
 *
 * @param checksum its additional checksum, as an entry of metadata; empty if it has none
 * @param encrypted at the source, in which case its ETag need not be a digest
 */
record SourceObject(
        String etag,
        Instant modified,
        long size,
        Map<String, String> metadata,
        Map<String, String> checksum,
        boolean encrypted,
        EncryptionChoice encryption) {
    private static final Pattern DIGEST = Pattern.compile("[0-9a-f]{32}(?:-(\\d{1,5}))?");

    /** The metadata that the copy gets, and whether any digest of the source's has vouched for its bytes. */
    record CheckedCopy(Map<String, String> metadata, boolean verified) {}

    /** 0 unless it is the ETag of a multipart object. */
    static int partsIn(String etag) {
        Matcher digest = DIGEST.matcher(etag);
        return digest.matches() && digest.group(1) != null ? Integer.parseInt(digest.group(1)) : 0;
    }

    /**
     * Holds the bytes that were read to the source's ETag and checksum.
     *
     * @param ownEtag taken in the same way as the source's; empty if that is not possible
     * @param ownChecksum likewise
     */
    CheckedCopy check(String ownEtag, Map<String, String> ownChecksum) throws IOException {
        boolean etagHolds = etag.equals(ownEtag);
        if (!etagHolds
                && !encrypted
                && !ownEtag.isEmpty()
                && DIGEST.matcher(etag).matches()) {
            throw new IOException("the bytes that it sends do not match their ETag");
        }
        boolean checksumHolds = !checksum.isEmpty() && checksum.equals(ownChecksum);
        if (!etagHolds && !checksumHolds && !ownChecksum.isEmpty()) {
            throw new IOException("the bytes that it sends do not match their checksum");
        }
        // Clients would refuse the right bytes over a checksum that does not hold.
        Map<String, String> all = new HashMap<>(metadata);
        all.putAll(checksumHolds ? checksum : Map.of());
        return new CheckedCopy(all, etagHolds || checksumHolds);
    }
}
