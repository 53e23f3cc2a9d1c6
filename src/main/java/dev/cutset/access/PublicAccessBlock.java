package dev.cutset.access;

/**
 * A bucket's guard against being opened to the public. Its components are a stored format.
 *
 * @param blockPublicAcls refuses requests that would set a public ACL
 * @param ignorePublicAcls lets existing public grants give nothing
 * @param blockPublicPolicy refuses a public policy
 * @param restrictPublicBuckets lets the public statements of an existing policy give nothing
 */
public record PublicAccessBlock(
        boolean blockPublicAcls, boolean ignorePublicAcls, boolean blockPublicPolicy, boolean restrictPublicBuckets) {
    static final PublicAccessBlock NONE = new PublicAccessBlock(false, false, false, false);
}
