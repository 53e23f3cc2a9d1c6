package dev.cutset.format;

import dev.cutset.TestCore;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore.ObjectRange;
import dev.cutset.object.encryption.AesKey;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The lines of a fixture's {@code versions.tsv}: what was said of each version and delete marker, in their order. */
final class FixtureVersion {
    private FixtureVersion() {}

    static List<String> everythingIn(TestCore core) throws IOException {
        List<String> lines = new ArrayList<>();
        for (Bucket bucket : core.catalog().buckets().all()) {
            for (StoredObject version : core.catalog().versions().after(bucket.name(), "", 0, 1000)) {
                lines.add(String.join(
                        "\t",
                        bucket.name(),
                        version.key(),
                        version.versionId().toString(),
                        version.modified().toString(),
                        version.isMarker() ? "delete marker" : contentOf(core, version)));
            }
        }
        return lines;
    }

    private static String contentOf(TestCore core, StoredObject version) throws IOException {
        AesKey customerKey = version.key().startsWith(Format2Contents.CUSTOMER) ? Format2Contents.CUSTOMER_KEY : null;
        try (ObjectReader reader = core.objects()
                        .open(
                                version.bucket(),
                                version.key(),
                                version.versionId(),
                                customerKey,
                                object -> new ObjectRange(0, object.size()));
                VerifiedStream bytes = reader.read(0, version.size())) {
            return String.join(
                    "\t",
                    version.extent() == null ? "blobs" : "packed",
                    reader.blobs().stream().map(blob -> blob.code().toString()).collect(Collectors.joining(" ")),
                    version.etag(),
                    new TreeMap<>(version.metadata()).toString(),
                    FixtureObject.sha256(bytes.readAllBytes()));
        }
    }
}
