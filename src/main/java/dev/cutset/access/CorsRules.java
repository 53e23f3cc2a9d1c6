package dev.cutset.access;

import dev.cutset.catalog.entry.BucketSetting;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Which other sites' pages a browser lets use a bucket. They grant nothing: each request still needs its signature or
 * its policy. The constructors throw {@link IllegalArgumentException} with a reason for the user.
 */
public record CorsRules(List<CorsRule> rules) {
    public static final BucketSetting<CorsRules> SETTING = BucketSetting.of("cors", CorsRules.class);
    public static final List<String> METHODS = List.of("GET", "HEAD", "PUT", "POST", "DELETE");

    private static final int MAX_RULES = 100;
    private static final int MAX_CHARS = 64 << 10;
    private static final int MAX_ID_CHARS = 255;
    private static final Pattern ORIGIN = Pattern.compile("\\p{Graph}+");
    private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    /** An origin or an allowed header may hold one {@code *}, which stands for any text. */
    public record CorsRule(
            @Nullable String id,
            List<String> origins,
            List<String> methods,
            List<String> allowedHeaders,
            List<String> exposedHeaders,
            @Nullable Integer maxAgeSeconds) {
        public CorsRule {
            origins = List.copyOf(origins);
            methods = List.copyOf(methods);
            allowedHeaders = List.copyOf(allowedHeaders);
            exposedHeaders = List.copyOf(exposedHeaders);
            require(!origins.isEmpty() && !methods.isEmpty(), "A CORS rule needs an origin and a method.");
            require(id == null || id.length() <= MAX_ID_CHARS, "A CORS rule's ID has at most 255 characters.");
            require(maxAgeSeconds == null || maxAgeSeconds >= 0, "A CORS rule's age in seconds cannot be negative.");
            for (String method : methods) {
                require(METHODS.contains(method), "A CORS rule may allow " + METHODS + ", but not " + method + ".");
            }
            origins.forEach(origin -> checkPattern("origin", origin, ORIGIN));
            allowedHeaders.forEach(header -> checkPattern("header", header, HEADER_NAME));
            exposedHeaders.forEach(header -> checkPattern("header", header, HEADER_NAME));
        }

        public boolean allowsAnyOrigin() {
            return origins.contains("*");
        }

        private boolean allows(String origin, String method, List<String> headers) {
            return methods.contains(method)
                    && anyMatches(origins, origin)
                    && headers.stream().allMatch(header -> anyMatches(allowedHeaders, header));
        }
    }

    public CorsRules {
        rules = List.copyOf(rules);
        require(!rules.isEmpty() && rules.size() <= MAX_RULES, "A bucket has 1 to " + MAX_RULES + " CORS rules.");
        require(charsOf(rules) <= MAX_CHARS, "A bucket's CORS rules may have 64 KB together.");
    }

    /** The first rule that allows all of this. */
    public Optional<CorsRule> ruleFor(String origin, String method, List<String> headers) {
        return rules.stream()
                .filter(rule -> rule.allows(origin, method, headers))
                .findFirst();
    }

    private static long charsOf(List<CorsRule> rules) {
        return rules.stream()
                .flatMap(rule ->
                        List.of(rule.origins(), rule.methods(), rule.allowedHeaders(), rule.exposedHeaders()).stream())
                .flatMap(List::stream)
                .mapToLong(text -> text.length() + 1L)
                .sum();
    }

    private static boolean anyMatches(List<String> patterns, String text) {
        String lower = text.toLowerCase(Locale.ROOT);
        return patterns.stream().anyMatch(pattern -> matches(pattern.toLowerCase(Locale.ROOT), lower));
    }

    private static boolean matches(String pattern, String text) {
        int star = pattern.indexOf('*');
        return star < 0
                ? pattern.equals(text)
                : text.length() >= pattern.length() - 1
                        && text.startsWith(pattern.substring(0, star))
                        && text.endsWith(pattern.substring(star + 1));
    }

    private static void checkPattern(String what, String pattern, Pattern form) {
        require(form.matcher(pattern).matches(), "\"" + pattern + "\" is not a valid " + what + " in a CORS rule.");
        require(
                pattern.indexOf('*') == pattern.lastIndexOf('*'),
                "The " + what + " \"" + pattern + "\" may have only one wildcard.");
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
