package dev.cutset.blob;

import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.shard.DigestSource;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** The digest that ETags are made of. */
public final class Md5 {
    private static final DigestSource DIGESTS = new DigestSource("MD5");
    private static final Pattern PLAIN_ETAG = Pattern.compile("[0-9a-f]{32}");

    private Md5() {}

    public static MessageDigest newDigest() {
        return DIGESTS.newDigest();
    }

    public static String hexOf(byte[] bytes) {
        return HexFormat.of().formatHex(newDigest().digest(bytes));
    }

    /** Keeps a rewrite from giving wrong bytes new checksums. An ETag that is not an MD5 says nothing of them. */
    public static void requireETag(String etag, String md5Hex) {
        if (PLAIN_ETAG.matcher(etag).matches() && !etag.equals(md5Hex)) {
            throw new StoreException(StoreProblem.UNREADABLE, "its bytes do not match its ETag.");
        }
    }
}
