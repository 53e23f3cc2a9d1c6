package dev.cutset.format;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** One line of a fixture's {@code objects.tsv}: what a client, and the layout, said of an object when it was written. */
record FixtureObject(
        String bucket, String key, String codes, String etag, String modified, String metadata, String sha256) {

    static List<FixtureObject> everythingIn(TestCore core) throws IOException {
        List<FixtureObject> all = new ArrayList<>();
        for (Bucket bucket : core.catalog().buckets().all()) {
            for (StoredObject object : core.catalog().objects().after(bucket.name(), "", 1000)) {
                all.add(new FixtureObject(
                        bucket.name(),
                        object.key(),
                        core.catalog().blobs().ownedBy(object.id()).stream()
                                .map(blob -> blob.code().toString())
                                .collect(Collectors.joining(" ")),
                        object.etag(),
                        object.modified().toString(),
                        new TreeMap<>(object.metadata()).toString(),
                        sha256(core.get(bucket.name(), object.key()))));
            }
        }
        return all;
    }

    static FixtureObject parse(String line) {
        String[] fields = line.split("\t", -1);
        return new FixtureObject(fields[0], fields[1], fields[2], fields[3], fields[4], fields[5], fields[6]);
    }

    static String sha256(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError(e);
        }
    }
}
