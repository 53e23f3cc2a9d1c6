package dev.cutset.s3.wire;

/** Reads numbers strictly. Java's own parsers also take a sign, and the digits of other scripts. */
public final class Decimals {
    private static final int MAX_DIGITS = 18;

    private Decimals() {}

    /** The number that these characters spell, or -1 unless they are 1 to 18 ASCII digits. */
    public static long parse(String text, int start, int end) {
        if (end <= start || end - start > MAX_DIGITS) {
            return -1;
        }
        long number = 0;
        for (int i = start; i < end; i++) {
            char digit = text.charAt(i);
            if (digit < '0' || digit > '9') {
                return -1;
            }
            number = 10 * number + (digit - '0');
        }
        return number;
    }
}
