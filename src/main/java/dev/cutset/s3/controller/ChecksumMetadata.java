package dev.cutset.s3.controller;

import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.wire.XmlWriter;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Carries an additional checksum into metadata, and from there into replies. */
final class ChecksumMetadata {
    private ChecksumMetadata() {}

    static Map<String, String> storedIn(Map<String, String> metadata, @Nullable Checksum checksum) {
        if (checksum == null) {
            return metadata;
        }
        Map<String, String> both = new HashMap<>(metadata);
        both.putAll(checksum.asHeader());
        return both;
    }

    static XmlWriter addTo(XmlWriter xml, Map<String, String> metadata) {
        Checksum checksum = Checksum.in(metadata);
        return checksum == null ? xml : xml.add(checksum.algorithm().xmlElement(), checksum.value());
    }

    static Checksum.@Nullable ChecksumType typeIn(Map<String, String> metadata) {
        Checksum checksum = Checksum.in(metadata);
        return checksum == null ? null : checksum.type();
    }

    static Map<String, String> headersOf(Map<String, String> metadata) {
        return storedIn(Map.of(), Checksum.in(metadata));
    }
}
