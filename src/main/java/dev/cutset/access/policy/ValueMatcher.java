package dev.cutset.access.policy;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/** One of a condition's values, ready to be compared with a request's. */
interface ValueMatcher {
    /** So that no number costs much to compare. */
    int MAX_NUMBER_CHARS = 40;

    boolean matches(String actual, RequestFacts facts);

    /**
     * Checks and converts the value once.
     *
     * @param operator without a qualifier, {@code Not} or {@code IfExists}
     * @throws InvalidPolicyException if the operator cannot take the value
     */
    static ValueMatcher of(String operator, String value) {
        return switch (operator) {
            case "StringEquals" -> TextPattern.exact(value)::matches;
            case "StringEqualsIgnoreCase" -> TextPattern.exact(value)::matchesIgnoringCase;
            case "StringLike", "ArnEquals", "ArnLike" -> TextPattern.withWildcards(value)::matches;
            case "Bool" -> {
                String expected = Boolean.toString(truthOf(value));
                yield (actual, _) -> actual.equalsIgnoreCase(expected);
            }
            case "IpAddress" -> {
                AddressRange range = expected(value, AddressRange::parse, "an address or a network");
                yield typed(AddressRange::parse, range::contains);
            }
            default -> {
                if (operator.startsWith("Numeric")) {
                    yield ordered(operator.substring("Numeric".length()), value, ValueMatcher::numberOf, "a number");
                }
                yield ordered(operator.substring("Date".length()), value, ValueMatcher::timeOf, "a time in ISO 8601");
            }
        };
    }

    static boolean truthOf(String value) {
        if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
            throw new InvalidPolicyException("\"" + value + "\" must be true or false.");
        }
        return Boolean.parseBoolean(value);
    }

    private static <T extends Comparable<T>> ValueMatcher ordered(
            String relation, String value, Function<String, T> parse, String kind) {
        IntPredicate holds = switch (relation) {
            case "Equals" -> order -> order == 0;
            case "LessThan" -> order -> order < 0;
            case "LessThanEquals" -> order -> order <= 0;
            case "GreaterThan" -> order -> order > 0;
            case "GreaterThanEquals" -> order -> order >= 0;
            default -> throw new IllegalArgumentException(relation);
        };
        T bound = expected(value, parse, kind);
        return typed(parse, actual -> holds.test(actual.compareTo(bound)));
    }

    private static <T> T expected(String value, Function<String, T> parse, String kind) {
        try {
            return parse.apply(value);
        } catch (IllegalArgumentException | DateTimeException e) {
            throw new InvalidPolicyException("\"" + value + "\" must be " + kind + ".");
        }
    }

    /** A request's value of another type matches nothing. */
    private static <T> ValueMatcher typed(Function<String, T> parse, Predicate<T> test) {
        return (actual, _) -> {
            try {
                return test.test(parse.apply(actual));
            } catch (IllegalArgumentException | DateTimeException e) {
                return false;
            }
        };
    }

    private static BigDecimal numberOf(String text) {
        if (text.length() > MAX_NUMBER_CHARS) {
            throw new NumberFormatException();
        }
        return new BigDecimal(text);
    }

    private static Instant timeOf(String text) {
        if (text.indexOf('T') >= 0) {
            return OffsetDateTime.parse(text).toInstant();
        }
        return text.indexOf('-') > 0
                ? LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant()
                : Instant.ofEpochSecond(Long.parseLong(text));
    }
}
