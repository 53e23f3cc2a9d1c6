package dev.cutset.admin.http;

import dev.cutset.access.AdminRole;
import java.util.Set;
import java.util.regex.Pattern;

/** What each role may ask of the admin port. */
public final class AdminRoles {
    /** They change nothing, but have a body or end a session. */
    private static final Set<String> HARMLESS_POSTS = Set.of("/api/v1/access/explain", "/logout");

    /** An object's bytes are no part of the store's state, and a backup holds the whole catalog. */
    private static final Pattern CONFIDENTIAL = Pattern.compile("/buckets/[^/]*/content.*|/api/v1/catalog/backup.*");

    private AdminRoles() {}

    /** The path is decoded, as the servlet sees it. */
    public static boolean permits(AdminRole role, String method, String path) {
        return switch (role) {
            case FULL -> true;
            case NONE -> false;
            case READ_ONLY ->
                (method.equals("GET") || method.equals("HEAD"))
                        ? !CONFIDENTIAL.matcher(path).matches()
                        : method.equals("POST") && HARMLESS_POSTS.contains(path);
        };
    }
}
