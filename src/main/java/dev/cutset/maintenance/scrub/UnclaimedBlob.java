package dev.cutset.maintenance.scrub;

import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A blob with shards on the backends that the catalog knows nothing of.
 *
 * @param bucket from a footer, as are the key and the size; empty if no footer can be read
 * @param backends where the scrub found such shards
 */
public record UnclaimedBlob(UUID blob, String bucket, String key, long size, List<String> backends) {
    public UnclaimedBlob {
        backends = List.copyOf(backends);
    }

    UnclaimedBlob alsoOn(String backend) {
        return new UnclaimedBlob(
                blob,
                bucket,
                key,
                size,
                Stream.concat(backends.stream(), Stream.of(backend)).distinct().toList());
    }
}
