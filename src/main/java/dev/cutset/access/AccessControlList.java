package dev.cutset.access;

import dev.cutset.access.Identity.IdentityKind;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The grants on a bucket or an object. As text: {@code READ:*,FULL_CONTROL:alice}, which is a stored format. */
public record AccessControlList(List<AclGrant> grants) {
    /** The groups. No user's name has a star. */
    public static final String EVERYONE = "*";

    public static final String SIGNED_IN = "*authenticated";
    /** Amazon's deliverer of access logs. Nobody here is a member. */
    public static final String LOG_DELIVERY = "*log-delivery";

    public enum AclPermission {
        READ,
        WRITE,
        READ_ACP,
        WRITE_ACP,
        FULL_CONTROL
    }

    /**
     * One permission for one grantee.
     *
     * @param grantee a user's name, {@link Identity#ROOT_ID} or a group
     */
    public record AclGrant(String grantee, AclPermission permission) {
        public boolean isToGroup() {
            return grantee.startsWith("*");
        }

        boolean isPublic() {
            return grantee.equals(EVERYONE) || grantee.equals(SIGNED_IN);
        }

        boolean gives(Identity identity, AclPermission needed) {
            return (permission == needed || permission == AclPermission.FULL_CONTROL)
                    && (grantee.equals(EVERYONE)
                            || (grantee.equals(SIGNED_IN) && identity.kind() != IdentityKind.ANONYMOUS)
                            || identity.isUser(grantee));
        }
    }

    /** Groups come first, where a reader will not miss them. */
    public AccessControlList {
        grants = grants.stream()
                .sorted(Comparator.comparing(grant -> !grant.isToGroup()))
                .toList();
    }

    public static AccessControlList privateTo(String owner) {
        return new AccessControlList(List.of(new AclGrant(owner, AclPermission.FULL_CONTROL)));
    }

    public boolean isPublic() {
        return grants.stream().anyMatch(AclGrant::isPublic);
    }

    /** Whether it grants nothing to anyone else. */
    boolean isWithin(String... names) {
        return grants.stream().map(AclGrant::grantee).allMatch(List.of(names)::contains);
    }

    /** With one grantee's grants given to another. */
    AccessControlList passing(String from, String to) {
        return new AccessControlList(grants.stream()
                .map(grant -> grant.grantee().equals(from) ? new AclGrant(to, grant.permission()) : grant)
                .toList());
    }

    static AccessControlList parse(String text) {
        return new AccessControlList(Stream.of(text.split(","))
                .filter(grant -> !grant.isEmpty())
                .map(grant -> grant.split(":", 2))
                .map(halves -> new AclGrant(halves[1], AclPermission.valueOf(halves[0])))
                .toList());
    }

    String text() {
        return grants.stream()
                .map(grant -> grant.permission() + ":" + grant.grantee())
                .collect(Collectors.joining(","));
    }
}
