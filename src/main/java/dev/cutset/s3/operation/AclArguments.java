package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_ACL;
import static dev.cutset.s3.wire.S3Error.UNRESOLVABLE_GRANT_BY_EMAIL_ADDRESS;

import dev.cutset.access.AccessControlList;
import dev.cutset.access.AccessControlList.AclGrant;
import dev.cutset.access.AccessControlList.AclPermission;
import dev.cutset.access.ObjectOwnership;
import dev.cutset.access.RequestedAcl;
import dev.cutset.access.RequestedAcl.CannedAcl;
import dev.cutset.access.RequestedAcl.ListedGrants;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads what a request says of ACLs and ownership, in its headers or its XML. */
public final class AclArguments {
    /** Amazon's names for the groups. */
    public static final Map<String, String> GROUP_URIS = Map.of(
            AccessControlList.EVERYONE, "http://acs.amazonaws.com/groups/global/AllUsers",
            AccessControlList.SIGNED_IN, "http://acs.amazonaws.com/groups/global/AuthenticatedUsers",
            AccessControlList.LOG_DELIVERY, "http://acs.amazonaws.com/groups/s3/LogDelivery");

    private static final String CANNED = "x-amz-acl";
    private static final String OWNERSHIP = "x-amz-object-ownership";
    private static final Pattern GRANTEE = Pattern.compile("(?i)(id|uri|emailAddress)=(?:\"([^\"]+)\"|([^\"]+))");
    private static final List<Map.Entry<String, AclPermission>> GRANT_HEADERS = Stream.of(AclPermission.values())
            .map(permission -> Map.entry(
                    "x-amz-grant-" + permission.name().toLowerCase(Locale.ROOT).replace('_', '-'), permission))
            .toList();

    private AclArguments() {}

    /** Null if the headers give none. */
    public static @Nullable RequestedAcl inHeaders(S3Request request) {
        List<AclGrant> grants = new ArrayList<>();
        for (Map.Entry<String, AclPermission> header : GRANT_HEADERS) {
            String listed = request.headers().getOrDefault(header.getKey(), "");
            for (String grantee : listed.isEmpty() ? new String[0] : listed.split(",", -1)) {
                grants.add(new AclGrant(granteeIn(header.getKey(), grantee.strip()), header.getValue()));
            }
        }
        String canned = request.headers().getOrDefault(CANNED, "");
        if (canned.isEmpty()) {
            return grants.isEmpty() ? null : new ListedGrants(grants);
        }
        if (!grants.isEmpty()) {
            throw INVALID_REQUEST.because("Give either " + CANNED + " or x-amz-grant- headers, not both.");
        }
        if (canned.equals("aws-exec-read")) {
            throw UnsupportedFeatures.unimplemented("grants to Amazon EC2").with("Header", CANNED);
        }
        return CannedAcl.named(canned)
                .orElseThrow(() -> INVALID_ARGUMENT
                        .because(CANNED + " must be one of "
                                + Stream.of(CannedAcl.values())
                                        .map(CannedAcl::word)
                                        .toList() + ".")
                        .argument(CANNED, canned));
    }

    /** The ACL of a request that exists to set one. */
    public static RequestedAcl of(S3Request request, @Nullable XmlElement policy) {
        RequestedAcl inHeaders = inHeaders(request);
        if (policy == null) {
            if (inHeaders == null) {
                throw INVALID_REQUEST.because("Give the ACL in the header " + CANNED + " or in the body.");
            }
            return inHeaders;
        }
        ListedGrants listed = new ListedGrants(policy.required("AccessControlList").all("Grant").stream()
                .map(AclArguments::grantIn)
                .toList());
        // A condition on the header would say nothing of the body. Some clients send "private" beside the same in full.
        boolean agree = inHeaders == CannedAcl.PRIVATE
                && listed.grants().size() == 1
                && !listed.grants().getFirst().isToGroup();
        if (inHeaders != null && !agree) {
            throw INVALID_REQUEST.because("Give the ACL either in headers or in the body, not in both.");
        }
        return inHeaders == null ? listed : inHeaders;
    }

    /** Null if a new bucket is to have no ownership controls. */
    public static @Nullable ObjectOwnership ownershipIn(S3Request request) {
        String word = request.headers().getOrDefault(OWNERSHIP, "");
        return word.isEmpty()
                ? null
                : ObjectOwnership.named(word)
                        .orElseThrow(() -> INVALID_ARGUMENT
                                .because(OWNERSHIP
                                        + " must be BucketOwnerEnforced, BucketOwnerPreferred or ObjectWriter.")
                                .argument(OWNERSHIP, word));
    }

    private static String granteeIn(String header, String text) {
        Matcher grantee = GRANTEE.matcher(text);
        if (!grantee.matches()) {
            throw INVALID_ARGUMENT
                    .because(header + " must list grantees such as id=\"alice\" or uri=\"…\".")
                    .argument(header, text);
        }
        String value = grantee.group(2) != null ? grantee.group(2) : grantee.group(3);
        return switch (grantee.group(1).toLowerCase(Locale.ROOT)) {
            case "id" -> user(value);
            case "uri" -> group(value);
            default -> throw noEmailAddresses();
        };
    }

    private static AclGrant grantIn(XmlElement grant) {
        String word = grant.required("Permission").text().strip();
        AclPermission permission = Stream.of(AclPermission.values())
                .filter(known -> known.name().equals(word))
                .findAny()
                .orElseThrow(() ->
                        MALFORMED_ACL.because("<Permission> must be one of " + List.of(AclPermission.values()) + "."));
        XmlElement grantee = grant.required("Grantee");
        String id = stripped(grantee.textOf("ID"));
        String uri = stripped(grantee.textOf("URI"));
        if (id.isEmpty() && uri.isEmpty() && grantee.optional("EmailAddress") != null) {
            throw noEmailAddresses();
        }
        if (id.isEmpty() == uri.isEmpty()) {
            throw MALFORMED_ACL.because("<Grantee> needs either <ID> or <URI>.");
        }
        return new AclGrant(id.isEmpty() ? group(uri) : user(id), permission);
    }

    private static String stripped(@Nullable String text) {
        return text == null ? "" : text.strip();
    }

    /** Whether there is such a user is checked when the ACL is stored. */
    private static String user(String id) {
        if (id.startsWith("*")) {
            throw INVALID_ARGUMENT.because("A grantee's id is a user's name.").argument("ID", id);
        }
        return id;
    }

    private static String group(String uri) {
        return GROUP_URIS.entrySet().stream()
                .filter(group -> group.getValue().equals(uri))
                .map(Map.Entry::getKey)
                .findAny()
                .orElseThrow(() ->
                        INVALID_ARGUMENT.because("There is no such group.").argument("URI", uri));
    }

    private static S3Exception noEmailAddresses() {
        return UNRESOLVABLE_GRANT_BY_EMAIL_ADDRESS.because("Users have no e-mail addresses. Give the name as the id.");
    }
}
