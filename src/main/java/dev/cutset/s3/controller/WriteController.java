package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Failures;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.RequestConditions;
import dev.cutset.s3.operation.S3Operation.DeleteObject;
import dev.cutset.s3.operation.S3Operation.DeleteObjects;
import dev.cutset.s3.operation.S3Operation.PutObject;
import dev.cutset.s3.operation.UnsupportedFeatures;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** PUT and DELETE of whole objects. */
@Controller
final class WriteController {
    private static final int MAX_KEYS_A_DELETE = 1000;

    private final Catalog catalog;
    private final Buckets buckets;
    private final ObjectStore objects;

    WriteController(Catalog catalog, Buckets buckets, ObjectStore objects) {
        this.catalog = catalog;
        this.buckets = buckets;
        this.objects = objects;
    }

    @S3Mapping
    S3Reply put(PutObject request, S3Exchange exchange) throws IOException {
        Payload body = exchange.payload(null);
        StoredObject object = objects.put(
                request.bucket(),
                request.key(),
                body.sizeBytes(),
                body,
                md5 -> ChecksumMetadata.storedIn(request.metadata(), body.verify(md5)),
                request.conditions().toReplace());
        return S3Reply.ok()
                .header("etag", ETags.quoted(object.etag()))
                .headers(ChecksumMetadata.headersOf(object.metadata()))
                .header(Checksum.TYPE_HEADER, ChecksumMetadata.typeIn(object.metadata()));
    }

    @S3Mapping
    S3Reply delete(DeleteObject request) {
        objects.delete(request.bucket(), request.key(), request.conditions().toDelete());
        return S3Reply.noContent();
    }

    /** One catalog write, and so one fsync, for all the keys. Each succeeds or fails by itself. */
    @S3Mapping
    S3Reply delete(DeleteObjects request, S3Exchange exchange) {
        buckets.require(request.bucket());
        XmlElement body = exchange.xml("Delete");
        List<Deletion> deletions = body.all("Object").stream().map(Deletion::of).toList();
        if (deletions.isEmpty() || deletions.size() > MAX_KEYS_A_DELETE) {
            throw MALFORMED_XML.because("One request deletes 1 to " + MAX_KEYS_A_DELETE + " keys.");
        }
        boolean quiet =
                Boolean.parseBoolean(String.valueOf(body.textOf("Quiet")).strip());
        return S3Reply.ok()
                .xml(catalog.write(transaction -> deleteAll(transaction, request.bucket(), deletions, quiet)));
    }

    private XmlWriter deleteAll(Transaction transaction, String bucket, List<Deletion> deletions, boolean quiet) {
        XmlWriter xml = XmlWriter.document("DeleteResult");
        Set<String> deleted = new HashSet<>();
        for (Deletion deletion : deletions) {
            try {
                UnsupportedFeatures.refuseVersion(deletion.versionId());
                // A transaction does not see its own changes, so a key that is listed twice is deleted once.
                if (!deleted.contains(deletion.key())) {
                    objects.delete(
                            transaction,
                            bucket,
                            deletion.key(),
                            deletion.conditions().toDelete());
                    deleted.add(deletion.key());
                }
                if (!quiet) {
                    deletion.addTo(xml.start("Deleted")).end();
                }
            } catch (S3Exception | StoreException e) {
                S3Exception refusal = S3Failures.explain(e, null, "");
                deletion.addTo(xml.start("Error"))
                        .add("Code", refusal.error().code())
                        .add("Message", refusal.reason())
                        .end();
            }
        }
        return xml;
    }

    private record Deletion(String key, @Nullable String versionId, RequestConditions conditions) {
        static Deletion of(XmlElement object) {
            return new Deletion(
                    object.required("Key").text(), object.textOf("VersionId"), RequestConditions.of(object));
        }

        XmlWriter addTo(XmlWriter xml) {
            return xml.add("Key", key).add("VersionId", versionId);
        }
    }
}
