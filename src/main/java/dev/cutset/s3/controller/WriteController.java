package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.ObjectStore.KeyDeletion;
import dev.cutset.object.ReceivedBody;
import dev.cutset.s3.body.BodySpool;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.body.SizedBody;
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
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** PUT and DELETE of whole objects. */
@Controller
final class WriteController {
    private static final int MAX_KEYS_A_DELETE = 1000;

    private final Buckets buckets;
    private final ObjectStore objects;
    private final BodySpool spool;

    WriteController(Buckets buckets, ObjectStore objects, BodySpool spool) {

        this.buckets = buckets;
        this.objects = objects;
        this.spool = spool;
    }

    @S3Mapping
    S3Reply put(PutObject request, S3Exchange exchange) throws IOException {
        Payload body = exchange.payload(null);
        if (body.isOpenEnded()) {
            buckets.require(request.bucket()); // before the whole body is taken in
        }
        StoredObject object;
        try (SizedBody sized = spool.measure(body);
                ReceivedBody<StoredObject> received = objects.receive(
                        request.bucket(),
                        request.key(),
                        sized.sizeBytes(),
                        sized.bytes(),
                        request.conditions().toReplace(request.key()))) {
            Checksum verified = body.verify(received.md5());
            object = received.commit(ChecksumMetadata.storedIn(request.metadata(), verified));
        }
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
        List<KeyDeletion> supported = deletions.stream()
                .filter(deletion -> deletion.unsupported().isEmpty())
                .map(deletion ->
                        new KeyDeletion(deletion.key(), deletion.conditions().toDelete()))
                .toList();
        Iterator<Optional<RuntimeException>> refusals =
                objects.deleteAll(request.bucket(), supported).iterator();
        XmlWriter xml = XmlWriter.document("DeleteResult");
        for (Deletion deletion : deletions) {
            Optional<RuntimeException> refusal = deletion.unsupported().or(refusals::next);
            if (refusal.isPresent()) {
                S3Exception explained = S3Failures.explain(refusal.get(), null, "");
                deletion.addTo(xml.start("Error"))
                        .add("Code", explained.error().code())
                        .add("Message", explained.reason())
                        .end();
            } else if (!quiet) {
                deletion.addTo(xml.start("Deleted")).end();
            }
        }
        return S3Reply.ok().xml(xml);
    }

    private record Deletion(String key, @Nullable String versionId, RequestConditions conditions) {
        static Deletion of(XmlElement object) {
            return new Deletion(
                    object.required("Key").text(), object.textOf("VersionId"), RequestConditions.of(object));
        }

        Optional<RuntimeException> unsupported() {
            try {
                UnsupportedFeatures.refuseVersion(versionId);
                return Optional.empty();
            } catch (S3Exception refusal) {
                return Optional.of(refusal);
            }
        }

        XmlWriter addTo(XmlWriter xml) {
            return xml.add("Key", key).add("VersionId", versionId);
        }
    }
}
