package dev.cutset.access.policy;

import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One operator applied to one key. It holds if the request's value matches any of the policy's or, negated, none. */
final class PolicyCondition {
    private static final Pattern OPERATOR = Pattern.compile("(?:(ForAllValues|ForAnyValue):)?"
            + "(String(?:Not)?(?:Equals|EqualsIgnoreCase|Like)|Arn(?:Not)?(?:Equals|Like)|(?:Not)?IpAddress|Bool"
            + "|(?:Numeric|Date)(?:(?:Not)?Equals|(?:Less|Greater)Than(?:Equals)?))(IfExists)?");
    private static final Set<String> NAMING_A_USER =
            Set.of(ConditionKeys.USER_NAME, ConditionKeys.USER_ID, ConditionKeys.PRINCIPAL_ARN);

    private final String key;
    private final List<ValueMatcher> matchers;
    private final boolean negated;
    /** Whether each of the request's values must pass, or just one. */
    private final boolean forAll;

    private final boolean holdsIfAbsent;
    private final boolean shutsOutThePublic;

    PolicyCondition(String operator, String key, List<String> values) {
        this.key = ConditionKeys.canonical(key);
        if (operator.equals("Null")) {
            List<Boolean> absent = values.stream().map(ValueMatcher::truthOf).toList();
            matchers = List.of((_, _) -> absent.contains(false));
            negated = false;
            forAll = false;
            holdsIfAbsent = absent.contains(true);
            shutsOutThePublic = false;
            return;
        }
        Matcher parts = OPERATOR.matcher(operator);
        if (!parts.matches()) {
            throw new InvalidPolicyException("The condition operator \"" + operator + "\" is not supported.");
        }
        String qualifier = parts.group(1);
        String positive = parts.group(2).replace("Not", "");
        matchers =
                values.stream().map(value -> ValueMatcher.of(positive, value)).toList();
        negated = parts.group(2).contains("Not");
        forAll = qualifier == null ? negated : qualifier.equals("ForAllValues");
        holdsIfAbsent = forAll || parts.group(3) != null;
        shutsOutThePublic = !negated && !holdsIfAbsent && values.stream().allMatch(namesFew(positive, this.key));
    }

    private static Predicate<String> namesFew(String operator, String key) {
        if (operator.equals("IpAddress")) {
            return value -> key.equals(ConditionKeys.SOURCE_IP)
                    && AddressRange.parse(value).isNarrow();
        }
        return value -> NAMING_A_USER.contains(key)
                && (operator.startsWith("String") || operator.startsWith("Arn"))
                && TextPattern.withWildcards(value).isFixed();
    }

    /** @param ifSettled the answer where the facts say that the key is settled */
    boolean holds(RequestFacts facts, boolean ifSettled) {
        if (facts.isSettled(key)) {
            return ifSettled;
        }
        List<String> actual = facts.values(key);
        if (actual.isEmpty()) {
            return holdsIfAbsent;
        }
        for (String value : actual) {
            if (passes(value, facts) != forAll) {
                return !forAll;
            }
        }
        return forAll;
    }

    private boolean passes(String value, RequestFacts facts) {
        for (ValueMatcher matcher : matchers) {
            if (matcher.matches(value, facts)) {
                return !negated;
            }
        }
        return negated;
    }

    /** Whether only named users, or a network of modest size, can meet it. */
    boolean shutsOutThePublic() {
        return shutsOutThePublic;
    }
}
