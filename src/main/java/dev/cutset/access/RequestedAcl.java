package dev.cutset.access;

import static dev.cutset.access.AccessControlList.AclPermission.FULL_CONTROL;
import static dev.cutset.access.AccessControlList.AclPermission.READ;
import static dev.cutset.access.AccessControlList.AclPermission.READ_ACP;
import static dev.cutset.access.AccessControlList.AclPermission.WRITE;
import static dev.cutset.access.AccessControlList.EVERYONE;
import static dev.cutset.access.AccessControlList.LOG_DELIVERY;
import static dev.cutset.access.AccessControlList.SIGNED_IN;

import dev.cutset.access.AccessControlList.AclGrant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** An ACL as a request gives it: by one of Amazon's names, which mean grants only once the owners are known, or in full. */
public sealed interface RequestedAcl {
    AccessControlList resolve(String owner, String bucketOwner);

    record ListedGrants(List<AclGrant> grants) implements RequestedAcl {
        @Override
        public AccessControlList resolve(String owner, String bucketOwner) {
            return new AccessControlList(grants);
        }
    }

    enum CannedAcl implements RequestedAcl {
        PRIVATE,
        PUBLIC_READ,
        PUBLIC_READ_WRITE,
        AUTHENTICATED_READ,
        BUCKET_OWNER_READ,
        BUCKET_OWNER_FULL_CONTROL,
        LOG_DELIVERY_WRITE;

        public static Optional<CannedAcl> named(String word) {
            return Stream.of(values()).filter(acl -> acl.word().equals(word)).findAny();
        }

        /** Such as {@code public-read}. */
        public String word() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }

        @Override
        public AccessControlList resolve(String owner, String bucketOwner) {
            Stream<AclGrant> others = switch (this) {
                case PRIVATE -> Stream.of();
                case PUBLIC_READ -> Stream.of(new AclGrant(EVERYONE, READ));
                case PUBLIC_READ_WRITE -> Stream.of(new AclGrant(EVERYONE, READ), new AclGrant(EVERYONE, WRITE));
                case AUTHENTICATED_READ -> Stream.of(new AclGrant(SIGNED_IN, READ));
                case BUCKET_OWNER_READ -> Stream.of(new AclGrant(bucketOwner, READ));
                case BUCKET_OWNER_FULL_CONTROL -> Stream.of(new AclGrant(bucketOwner, FULL_CONTROL));
                case LOG_DELIVERY_WRITE ->
                    Stream.of(new AclGrant(LOG_DELIVERY, WRITE), new AclGrant(LOG_DELIVERY, READ_ACP));
            };
            return new AccessControlList(Stream.concat(
                            Stream.of(new AclGrant(owner, FULL_CONTROL)),
                            others.filter(grant -> !grant.grantee().equals(owner)))
                    .toList());
        }
    }
}
