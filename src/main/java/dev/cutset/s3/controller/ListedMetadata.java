package dev.cutset.s3.controller;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.s3.http.RequestRights;
import dev.cutset.s3.operation.ObjectMetadata;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.wire.XmlWriter;
import java.util.Locale;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * MinIO's addition to a listing, for {@code ?metadata=true}: each object's metadata and tags, which {@code mc find} searches.
 * It shows only what a request for that object would.
 */
final class ListedMetadata {
    /** A header's name may have characters that an element's may not. */
    private static final Pattern ELEMENT_NAME = Pattern.compile("[a-z][a-z0-9._-]*");

    private static final Pattern WORD_START = Pattern.compile("(?:^|-)[a-z]");

    private ListedMetadata() {}

    static void addTo(XmlWriter xml, StoredObject object, boolean current, RequestRights rights) {
        String get = current ? "s3:GetObject" : "s3:GetObjectVersion";
        if (rights.allows(get, object) && !needsCustomerKey(object)) {
            xml.start("UserMetadata");
            new TreeMap<>(ObjectMetadata.headersIn(object.metadata())).forEach((name, value) -> {
                if (ELEMENT_NAME.matcher(name).matches()) {
                    xml.add(spelledAsMinioDoes(name), new String(value.getBytes(ISO_8859_1), UTF_8));
                }
            });
            xml.end();
        }
        ObjectTags tags = ObjectTags.in(object.metadata());
        if (!tags.pairs().isEmpty() && rights.allows(get + "Tagging", object)) {
            xml.add("UserTags", tags.asQuery());
        }
    }

    private static boolean needsCustomerKey(StoredObject object) {
        KeyEnvelope envelope = KeyEnvelope.in(object.metadata());
        return envelope != null && envelope.scheme() == EncryptionScheme.SSE_C;
    }

    /** The user's entries are as {@code X-Amz-Meta-Colour}, and the others in lower case. */
    private static String spelledAsMinioDoes(String name) {
        return name.startsWith("x-amz-")
                ? WORD_START.matcher(name).replaceAll(start -> start.group().toUpperCase(Locale.ROOT))
                : name;
    }
}
