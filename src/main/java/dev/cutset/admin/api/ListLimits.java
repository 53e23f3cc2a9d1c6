package dev.cutset.admin.api;

import dev.cutset.admin.http.BadInputException;

/** The {@code limit} parameter of a list. */
final class ListLimits {
    private ListLimits() {}

    static int check(int limit, int most) {
        if (limit < 1 || limit > most) {
            throw new BadInputException("limit must be between 1 and " + most + ", but is " + limit + ".");
        }
        return limit;
    }
}
