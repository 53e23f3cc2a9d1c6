package dev.cutset.s3.http;

import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings of the S3 port.
 *
 * @param domain under which a host name picks the bucket; empty for path style alone
 * @param idleTimeout how long a client may send or take nothing
 * @param maxTransfers how many uploads and downloads are served at once; null to go by the heap
 * @param signatureV2 whether Signature V2 is accepted
 */
@ConfigurationProperties("cutset.s3")
public record S3Settings(
        @DefaultValue("") String domain,
        @DefaultValue("30s") Duration idleTimeout,
        @Nullable Integer maxTransfers,
        @DefaultValue("true") boolean signatureV2) {
    public S3Settings {
        domain = domain.strip().toLowerCase(Locale.ROOT);
        if (!domain.matches("([a-z0-9-]+(\\.[a-z0-9-]+)*)?")) {
            throw new IllegalArgumentException("cutset.s3.domain is " + domain
                    + ", but must be a host name with no scheme or port, such as s3.example.com.");
        }
        if (idleTimeout.toSeconds() < 1) {
            throw new IllegalArgumentException(
                    "cutset.s3.idle-timeout is " + idleTimeout.toMillis() + "ms, but must be at least 1s.");
        }
        if (maxTransfers != null && (maxTransfers < 1 || maxTransfers > 1_000_000)) {
            throw new IllegalArgumentException(
                    "cutset.s3.max-transfers is " + maxTransfers + ", but must be between 1 and 1000000.");
        }
    }
}
