package dev.cutset.s3.auth;

import dev.cutset.access.Credentials;
import org.jspecify.annotations.Nullable;

/**
 * Who a request is proved to come from.
 *
 * @param chain present when the body comes in signed chunks
 */
public record VerifiedSender(
        Credentials credentials, @Nullable SignatureChain chain) {}
