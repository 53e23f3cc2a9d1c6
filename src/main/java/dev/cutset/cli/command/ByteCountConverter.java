package dev.cutset.cli.command;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a size such as 512KB or 1.5GiB. Every unit is binary, as in the settings. */
final class ByteCountConverter implements ITypeConverter<Long> {
    private static final Pattern SIZE = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?) ?(?:([KMGTP])I?)?B?");

    @Override
    public Long convert(String text) {
        Matcher size = SIZE.matcher(text.toUpperCase(Locale.ROOT));
        if (size.matches()) {
            int shift = size.group(2) == null ? 0 : 10 * (1 + "KMGTP".indexOf(size.group(2)));
            var bytes = new BigDecimal(size.group(1))
                    .multiply(BigDecimal.valueOf(1L << shift))
                    .toBigInteger();
            if (bytes.bitLength() < Long.SIZE) {
                return bytes.longValue();
            }
        }
        throw new TypeConversionException("'" + text + "' is not a size such as 512KB, 100MB or 1.5TB");
    }

    /** For a limit, which the word "none" lifts. */
    static @Nullable Long limit(String text) {
        return text.equals("none") ? null : new ByteCountConverter().convert(text);
    }
}
