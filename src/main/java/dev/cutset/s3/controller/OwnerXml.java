package dev.cutset.s3.controller;

import dev.cutset.access.ObjectPermissions;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.s3.wire.XmlWriter;
import java.util.Map;

/** Writes an owner. A user's name is both its id and its display name. */
final class OwnerXml {
    private OwnerXml() {}

    static XmlWriter addTo(XmlWriter xml, String element, String owner) {
        return xml.start(element).add("ID", owner).add("DisplayName", owner).end();
    }

    /** For the object or the upload that has this metadata. */
    static XmlWriter addTo(XmlWriter xml, String element, Bucket bucket, Map<String, String> metadata) {
        return addTo(xml, element, ObjectPermissions.ownerOf(bucket, metadata));
    }
}
