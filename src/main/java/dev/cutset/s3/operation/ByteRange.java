package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_RANGE;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A run of an object's bytes. */
public record ByteRange(long offset, long length) {
    private static final Pattern SYNTAX =
            Pattern.compile("bytes=([0-9]{0,40})-([0-9]{0,40})", Pattern.CASE_INSENSITIVE);
    private static final BigInteger BEYOND_ANY_OBJECT = BigInteger.ONE.shiftLeft(62);

    /**
     * Resolves a Range header. As on Amazon, one that is malformed or has several ranges is ignored.
     *
     * @return null for the whole object
     */
    public static @Nullable ByteRange ofHeader(String header, long sizeBytes) {
        Matcher range = SYNTAX.matcher(header);
        if (!range.matches() || (range.group(1).isEmpty() && range.group(2).isEmpty())) {
            return null;
        }
        long first;
        long last = Long.MAX_VALUE;
        if (range.group(1).isEmpty()) {
            long suffix = number(range.group(2));
            if (sizeBytes == 0 && suffix > 0) {
                return null;
            }
            first = Math.max(0, sizeBytes - suffix);
        } else {
            first = number(range.group(1));
            last = range.group(2).isEmpty() ? last : number(range.group(2));
        }
        if (last < first) {
            return null;
        }
        if (first >= sizeBytes) {
            throw INVALID_RANGE
                    .because("The range " + header + " starts past the object's " + sizeBytes + " bytes.")
                    .with("RangeRequested", header)
                    .with("ActualObjectSize", sizeBytes)
                    .withHeader("content-range", "bytes */" + sizeBytes);
        }
        return new ByteRange(first, Math.min(last, sizeBytes - 1) - first + 1);
    }

    /** A copy's range has both ends, and is never trimmed to fit. */
    static ByteRange ofCopy(String header) {
        Matcher range = SYNTAX.matcher(header);
        if (!range.matches()
                || range.group(1).isEmpty()
                || range.group(2).isEmpty()
                || number(range.group(2)) < number(range.group(1))) {
            throw INVALID_ARGUMENT
                    .because(CopySource.RANGE_HEADER + " must be bytes=FIRST-LAST.")
                    .argument(CopySource.RANGE_HEADER, header);
        }
        return new ByteRange(number(range.group(1)), number(range.group(2)) - number(range.group(1)) + 1);
    }

    public long end() {
        return offset + length;
    }

    public String contentRange(long sizeBytes) {
        return "bytes " + offset + "-" + (end() - 1) + "/" + sizeBytes;
    }

    private static long number(String digits) {
        return new BigInteger(digits).min(BEYOND_ANY_OBJECT).longValue();
    }
}
