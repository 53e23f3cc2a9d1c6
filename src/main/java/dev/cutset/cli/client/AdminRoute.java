package dev.cutset.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;

/** The routes of openapi.yml. A test holds that none is missing, and that each has a command. */
public enum AdminRoute {
    STATUS("GET", "/status"),
    UNREADABLE("GET", "/unreadable"),
    DESCRIPTION("GET", "/openapi.json"),

    BACKENDS("GET", "/backends"),
    ADD_BACKEND("PUT", "/backends/{name}"),
    FORGET_BACKEND("DELETE", "/backends/{name}"),
    FAIL_BACKEND("POST", "/backends/{name}/fail"),
    REPLACE_BACKEND("POST", "/backends/{name}/replace"),
    START_DRAIN("POST", "/backends/{name}/drain"),
    DRAIN("GET", "/backends/{name}/drain"),
    REBALANCE("GET", "/rebalance"),

    BUCKETS("GET", "/buckets"),
    BUCKET("GET", "/buckets/{name}"),
    PUT_BUCKET("PUT", "/buckets/{name}"),
    LAYOUT("GET", "/buckets/{name}/layout"),
    START_RECODE("POST", "/buckets/{name}/recode"),
    RECODE("GET", "/buckets/{name}/recode"),
    QUOTA("GET", "/buckets/{name}/quota"),
    PUT_QUOTA("PUT", "/buckets/{name}/quota"),
    BUCKET_POLICY("GET", "/buckets/{name}/policy"),
    PUT_BUCKET_POLICY("PUT", "/buckets/{name}/policy"),
    DELETE_BUCKET_POLICY("DELETE", "/buckets/{name}/policy"),
    BUCKET_OWNER("GET", "/buckets/{name}/owner"),
    PUT_BUCKET_OWNER("PUT", "/buckets/{name}/owner"),
    COMPARE_CODES("GET", "/codes"),
    CHOOSE_CODE("GET", "/codes/choice"),

    KEYS("GET", "/keys"),
    CREATE_KEY("POST", "/keys"),
    REVOKE_KEY("DELETE", "/keys/{accessKey}"),
    USERS("GET", "/users"),
    USER("GET", "/users/{name}"),
    PUT_USER("PUT", "/users/{name}"),
    DELETE_USER("DELETE", "/users/{name}"),
    USER_KEYS("GET", "/users/{name}/keys"),
    CREATE_USER_KEY("POST", "/users/{name}/keys"),
    GROUPS("GET", "/groups"),
    GROUP("GET", "/groups/{name}"),
    PUT_GROUP("PUT", "/groups/{name}"),
    DELETE_GROUP("DELETE", "/groups/{name}"),
    POLICIES("GET", "/policies"),
    POLICY("GET", "/policies/{name}"),
    PUT_POLICY("PUT", "/policies/{name}"),
    DELETE_POLICY("DELETE", "/policies/{name}"),
    EXPLAIN_ACCESS("POST", "/access/explain"),

    ENCRYPTION("GET", "/encryption"),
    ROTATE_MASTER_KEY("POST", "/encryption/rotate"),

    REPAIR("GET", "/repair"),
    LEDGER("GET", "/repairs"),
    PAUSE_REPAIR("POST", "/repair/pause"),
    RESUME_REPAIR("POST", "/repair/resume"),
    LIMIT_REPAIR("PUT", "/repair/rate"),
    DRILL("POST", "/drill"),

    START_PACKING("POST", "/pack"),
    PACKING("GET", "/pack"),
    START_SCRUB("POST", "/scrub"),
    SCRUB("GET", "/scrub"),
    UNCLAIMED("GET", "/scrub/unclaimed"),
    IMPORT_UNCLAIMED("POST", "/scrub/unclaimed/{blob}/import"),
    DELETE_UNCLAIMED("DELETE", "/scrub/unclaimed/{blob}"),

    START_IMPORT("POST", "/imports"),
    IMPORTS("GET", "/imports"),
    IMPORT("GET", "/imports/{id}"),
    CANCEL_IMPORT("POST", "/imports/{id}/cancel"),
    IMPORT_USERS("POST", "/imports/iam"),

    BACK_UP_CATALOG("POST", "/catalog/backup");

    public final String method;
    public final String template;

    AdminRoute(String method, String template) {
        this.method = method;
        this.template = template;
    }

    /** A request with these names in the place of the template's variables. */
    public AdminRequest at(String... names) {
        String path = template;
        for (String name : names) {
            // Each of these would lead to another route.
            if (name.isEmpty() || name.equals(".") || name.equals("..") || name.contains("/")) {
                throw new CommandException(ExitStatus.USAGE, "\"" + name + "\" is not a name.");
            }
            path = path.substring(0, path.indexOf('{')) + encode(name) + path.substring(path.indexOf('}') + 1);
        }
        return AdminRequest.of(method, "/api/v1" + path);
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
