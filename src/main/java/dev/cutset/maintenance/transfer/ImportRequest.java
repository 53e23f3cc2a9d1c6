package dev.cutset.maintenance.transfer;

import dev.cutset.chore.RateBudget;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to import, and from where.
 *
 * @param buckets empty for all
 * @param maxBytesPerSecond null or 0 for no limit
 * @param workers how many batches of keys are copied at once
 * @param sslBundle one of {@code spring.ssl.bundle}, for a source under a private CA
 */
public record ImportRequest(
        String endpoint,
        String accessKey,
        String secretKey,
        @Nullable String region,
        List<String> buckets,
        @Nullable Long maxBytesPerSecond,
        @Nullable Integer workers,
        @Nullable String sslBundle) {
    private static final int DEFAULT_WORKERS = 16;
    private static final int MAX_WORKERS = 256;
    private static final int MAX_NAMED_BUCKETS = 1000;

    public ImportRequest {
        buckets = Stream.ofNullable(buckets)
                .flatMap(List::stream)
                .distinct()
                .sorted()
                .toList();
    }

    /** No refusal repeats a value, since a secret may have been put in the wrong field. */
    void check() {
        require(isEndpoint(), "endpoint must look like https://host:9000, with no path and no keys in it.");
        require(accessKey.matches("[!-~&&[^/,]]{1,256}"), "accessKey must be the source's access key.");
        require(!secretKey.isEmpty() && secretKey.length() <= 1024, "secretKey must be the source's secret key.");
        require(regionOrDefault().matches("[\\w-]{1,64}"), "region must be a name such as us-east-1.");
        require(
                buckets.size() <= MAX_NAMED_BUCKETS
                        && buckets.stream().allMatch(name -> name.matches("\\w[\\w.-]{0,254}")),
                "buckets must be up to " + MAX_NAMED_BUCKETS + " names of buckets.");
        require(
                maxBytesPerSecond == null || maxBytesPerSecond >= 0,
                "maxBytesPerSecond must be positive, or 0 for no limit.");
        require(
                workersOrDefault() >= 1 && workersOrDefault() <= MAX_WORKERS,
                "workers must be from 1 to " + MAX_WORKERS + ".");
    }

    private boolean isEndpoint() {
        try {
            URI uri = new URI(endpoint);
            return uri.getHost() != null && uri.getPort() <= 0xffff && endpoint.matches("https?://[^/@?#]{1,300}/?");
        } catch (URISyntaxException e) {
            return false;
        }
    }

    private static void require(boolean holds, String problem) {
        if (!holds) {
            throw new ImportRefusedException(problem);
        }
    }

    String regionOrDefault() {
        return region == null || region.isEmpty() ? "us-east-1" : region;
    }

    int workersOrDefault() {
        return Objects.requireNonNullElse(workers, DEFAULT_WORKERS);
    }

    long rateOrUnlimited() {
        return Objects.requireNonNullElse(maxBytesPerSecond, RateBudget.UNLIMITED);
    }

    /** With another form of its secret, and without its buckets, which are saved apart. */
    ImportRequest toSave(String secret) {
        return new ImportRequest(endpoint, accessKey, secret, region, List.of(), maxBytesPerSecond, workers, sslBundle);
    }

    @Override
    public String toString() {
        return "an import from " + endpoint;
    }
}
