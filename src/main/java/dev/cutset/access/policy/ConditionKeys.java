package dev.cutset.access.policy;

import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The keys that conditions and variables may name. They are compared in lower case, except for the name of a tag. */
public final class ConditionKeys {
    public static final String USER_NAME = "aws:username";
    public static final String USER_ID = "aws:userid";
    public static final String PRINCIPAL_ARN = "aws:principalarn";
    public static final String PRINCIPAL_TYPE = "aws:principaltype";
    public static final String CURRENT_TIME = "aws:currenttime";
    public static final String EPOCH_TIME = "aws:epochtime";
    public static final String SOURCE_IP = "aws:sourceip";
    public static final String SECURE_TRANSPORT = "aws:securetransport";
    public static final String REFERER = "aws:referer";
    public static final String USER_AGENT = "aws:useragent";
    public static final String PREFIX = "s3:prefix";
    public static final String DELIMITER = "s3:delimiter";
    public static final String MAX_KEYS = "s3:max-keys";
    public static final String VERSION_ID = "s3:versionid";
    public static final String AUTH_TYPE = "s3:authtype";
    public static final String SIGNATURE_VERSION = "s3:signatureversion";
    public static final String SIGNATURE_AGE = "s3:signatureage";
    public static final String LOCK_MODE = "s3:object-lock-mode";
    public static final String LOCK_UNTIL = "s3:object-lock-retain-until-date";
    public static final String LOCK_DAYS = "s3:object-lock-remaining-retention-days";
    public static final String LEGAL_HOLD = "s3:object-lock-legal-hold";
    public static final String REQUEST_TAG_KEYS = "s3:requestobjecttagkeys";
    /** The name of a tag follows. */
    public static final String REQUEST_TAG = "s3:requestobjecttag/";

    public static final String EXISTING_TAG = "s3:existingobjecttag/";

    /** Each is {@code s3:} and the name of the header that gives its value. */
    public static final Set<String> OF_HEADERS = Set.of(
            "s3:if-match",
            "s3:if-none-match",
            "s3:x-amz-acl",
            "s3:x-amz-content-sha256",
            "s3:x-amz-copy-source",
            "s3:x-amz-grant-full-control",
            "s3:x-amz-grant-read",
            "s3:x-amz-grant-read-acp",
            "s3:x-amz-grant-write",
            "s3:x-amz-grant-write-acp",
            "s3:x-amz-metadata-directive",
            "s3:x-amz-object-ownership",
            "s3:x-amz-server-side-encryption",
            "s3:x-amz-server-side-encryption-aws-kms-key-id",
            "s3:x-amz-server-side-encryption-customer-algorithm",
            "s3:x-amz-storage-class");

    private static final Set<String> OTHERS = Set.of(
            USER_NAME,
            USER_ID,
            PRINCIPAL_ARN,
            PRINCIPAL_TYPE,
            CURRENT_TIME,
            EPOCH_TIME,
            SOURCE_IP,
            SECURE_TRANSPORT,
            REFERER,
            USER_AGENT,
            PREFIX,
            DELIMITER,
            MAX_KEYS,
            VERSION_ID,
            AUTH_TYPE,
            SIGNATURE_VERSION,
            SIGNATURE_AGE,
            LOCK_MODE,
            LOCK_UNTIL,
            LOCK_DAYS,
            LEGAL_HOLD,
            REQUEST_TAG_KEYS);

    private ConditionKeys() {}

    /**
     * The key as {@link RequestFacts} is asked for it.
     *
     * @throws InvalidPolicyException if Cutset would never give the key a value
     */
    public static String canonical(String key) {
        for (String family : List.of(REQUEST_TAG, EXISTING_TAG)) {
            if (key.length() > family.length() && key.regionMatches(true, 0, family, 0, family.length())) {
                return family + key.substring(family.length());
            }
        }
        String lower = key.toLowerCase(Locale.ROOT);
        if (!OTHERS.contains(lower) && !OF_HEADERS.contains(lower)) {
            throw new InvalidPolicyException("The condition key \"" + key + "\" is not supported.");
        }
        return lower;
    }
}
