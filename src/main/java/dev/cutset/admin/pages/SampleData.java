package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.Catalog;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import org.springframework.stereotype.Component;

/** Ordinary objects of random bytes for an empty store: enough to put shards on every backend, and quick to write. */
@Component
record SampleData(Buckets buckets, ObjectStore objects, Catalog catalog) {
    static final String BUCKET = "sample-data";

    private static final int OBJECTS = 16;
    private static final int OBJECT_BYTES = 4 << 20;

    synchronized void store() throws IOException {
        if (catalog.objects().totalUsage().objects() > 0) {
            throw new BadInputException("The store holds objects already, so a drill needs no sample data.");
        }
        if (buckets.find(BUCKET).isEmpty()) {
            buckets.create(BUCKET);
        }
        byte[] content = new byte[OBJECT_BYTES];
        for (int i = 1; i <= OBJECTS; i++) {
            new SplittableRandom(i).nextBytes(content);
            objects.put(
                    BUCKET,
                    String.format(Locale.ROOT, "sample-%02d.bin", i),
                    content.length,
                    new ByteArrayInputStream(content),
                    Map.of());
        }
    }
}
