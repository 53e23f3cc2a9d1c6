package dev.cutset.access.policy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Text with the wildcards {@code *} and {@code ?}, and variables such as {@code ${aws:username}}. A variable's value is
 * always literal, so a client cannot widen a pattern by putting a star in a header. With a variable that has no single
 * value, the pattern matches nothing.
 */
final class TextPattern {
    private static final int ANY_RUN = -1;
    private static final int ANY_ONE = -2;
    /** This and the numbers below it stand for the variables, in order. */
    private static final int FIRST_VARIABLE = -3;

    private static final Pattern VARIABLE = Pattern.compile("\\$\\{\\s*([^},]+?)\\s*(?:,\\s*'([^']*)'\\s*)?}");

    private record PolicyVariable(String key, @Nullable String fallback) {}

    /** Code points, and the negative numbers above. */
    private final int[] symbols;

    /** What comes before the first wildcard or variable. It rules most texts out before any variable is looked up. */
    private final String fixedStart;

    private final List<PolicyVariable> variables = new ArrayList<>();

    private TextPattern(String text, boolean wildcards) {
        IntStream.Builder found = IntStream.builder();
        int at = 0;
        while (at < text.length()) {
            if (text.startsWith("${", at)) {
                Matcher variable = VARIABLE.matcher(text).region(at, text.length());
                if (!variable.lookingAt()) {
                    throw new InvalidPolicyException("\"" + text + "\" has a variable that is not well formed.");
                }
                found.add(symbolOf(variable.group(1), variable.group(2)));
                at = variable.end();
            } else {
                int point = text.codePointAt(at);
                found.add(wildcards && point == '*' ? ANY_RUN : wildcards && point == '?' ? ANY_ONE : point);
                at += Character.charCount(point);
            }
        }
        this.symbols = found.build().toArray();
        int fixed =
                (int) Arrays.stream(symbols).takeWhile(symbol -> symbol >= 0).count();
        this.fixedStart = new String(symbols, 0, fixed);
    }

    static TextPattern withWildcards(String text) {
        return new TextPattern(text, true);
    }

    static TextPattern exact(String text) {
        return new TextPattern(text, false);
    }

    private int symbolOf(String name, @Nullable String fallback) {
        if (List.of("*", "?", "$").contains(name)) {
            return name.charAt(0);
        }
        variables.add(new PolicyVariable(ConditionKeys.canonical(name), fallback));
        return FIRST_VARIABLE - (variables.size() - 1);
    }

    /** Whether it matches one text, the same for every request. */
    boolean isFixed() {
        return Arrays.stream(symbols).allMatch(symbol -> symbol >= 0);
    }

    boolean matches(String text, RequestFacts facts) {
        int[] pattern = text.startsWith(fixedStart) ? resolve(facts) : null;
        return pattern != null && matches(pattern, text);
    }

    /** For a pattern without wildcards. */
    boolean matchesIgnoringCase(String text, RequestFacts facts) {
        int[] pattern = resolve(facts);
        return pattern != null && new String(pattern, 0, pattern.length).equalsIgnoreCase(text);
    }

    /** Whether some text that starts so would match. */
    boolean canStartWith(String start, RequestFacts facts) {
        int[] pattern = resolve(facts);
        if (pattern == null) {
            return false;
        }
        int at = 0;
        for (int point : start.codePoints().toArray()) {
            if (at < pattern.length && pattern[at] == ANY_RUN) {
                return true;
            }
            if (at == pattern.length || (pattern[at] != ANY_ONE && pattern[at] != point)) {
                return false;
            }
            at++;
        }
        return true;
    }

    private int @Nullable [] resolve(RequestFacts facts) {
        if (variables.isEmpty()) {
            return symbols;
        }
        IntStream.Builder resolved = IntStream.builder();
        for (int symbol : symbols) {
            if (symbol > FIRST_VARIABLE) {
                resolved.add(symbol);
                continue;
            }
            PolicyVariable variable = variables.get(FIRST_VARIABLE - symbol);
            List<String> values = facts.values(variable.key());
            String value = values.size() == 1 ? values.getFirst() : variable.fallback();
            if (value == null) {
                return null;
            }
            value.codePoints().forEach(resolved);
        }
        return resolved.build().toArray();
    }

    /** Only the latest star is ever tried again, so no pattern takes more than its length times the text's. */
    private static boolean matches(int[] pattern, String text) {
        int length = pattern.length;
        int next = 0;
        int star = -1;
        int afterStar = 0;
        int at = 0;
        while (at < text.length()) {
            int point = text.codePointAt(at);
            if (next < length && pattern[next] == ANY_RUN) {
                if (next == length - 1) {
                    return true;
                }
                star = next++;
                afterStar = at;
            } else if (next < length && (pattern[next] == point || pattern[next] == ANY_ONE)) {
                next++;
                at += Character.charCount(point);
            } else if (star >= 0) {
                next = star + 1;
                afterStar += Character.charCount(text.codePointAt(afterStar));
                at = afterStar;
            } else {
                return false;
            }
        }
        while (next < length && pattern[next] == ANY_RUN) {
            next++;
        }
        return next == length;
    }
}
