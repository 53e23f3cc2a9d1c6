package dev.cutset.access;

import dev.cutset.access.AccessException.AccessProblem;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;

/** The rules for the names of users, groups and policies. They keep a name whole in a URL, an ARN and a header of grants. */
final class AccessNames {
    private static final Pattern NAME = Pattern.compile("\\w[\\w+=.@-]{0,127}");
    private static final int MAX_ATTACHED = 100;

    private AccessNames() {}

    static void check(AccessFamily<?> family, String name) {
        if (!NAME.matcher(name).matches()) {
            throw new AccessException(
                    AccessProblem.INVALID,
                    "A " + family.word() + "'s name has 1 to 128 ASCII letters, digits and _ + = . @ -, and starts with"
                            + " a letter, a digit or _.");
        }
    }

    /** The policies or groups of one user or group, as they are stored. */
    static List<String> attached(Collection<String> names) {
        List<String> distinct = names.stream().distinct().sorted().toList();
        if (distinct.size() > MAX_ATTACHED) {
            throw new AccessException(
                    AccessProblem.INVALID, "At most " + MAX_ATTACHED + " policies, or groups, can be attached.");
        }
        return distinct;
    }

    /** For a refusal that names what is in the way. */
    static String some(List<String> names) {
        List<String> shown = names.stream().limit(5).toList();
        return String.join(", ", shown) + (names.size() > shown.size() ? " and " + (names.size() - 5) + " more" : "");
    }
}
