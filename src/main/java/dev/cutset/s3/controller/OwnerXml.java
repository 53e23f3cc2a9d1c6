package dev.cutset.s3.controller;

import static dev.cutset.s3.operation.UnsupportedFeatures.OWNER;

import dev.cutset.s3.wire.XmlWriter;

/** Writes the one account that owns everything. */
final class OwnerXml {
    private OwnerXml() {}

    static XmlWriter addTo(XmlWriter xml, String element) {
        return xml.start(element).add("ID", OWNER).add("DisplayName", OWNER).end();
    }
}
