package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.Buckets;
import dev.cutset.object.DeletionOutcome;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectStore;
import dev.cutset.s3.http.RequestRights;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Failures;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.RequestConditions;
import dev.cutset.s3.operation.S3Operation.DeleteObject;
import dev.cutset.s3.operation.S3Operation.DeleteObjects;
import dev.cutset.s3.operation.VersionArguments;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** Deletes of keys and of versions. */
@Controller
record DeleteController(Buckets buckets, ObjectStore objects) {
    private static final int MAX_KEYS_A_DELETE = 1000;

    @S3Mapping
    S3Reply delete(DeleteObject request) {
        Optional<StoredObject> marker = objects.delete(
                        request.bucket(),
                        new KeyDeletion(
                                request.key(),
                                request.version(),
                                request.conditions().toDelete(),
                                request.bypassGovernance()))
                .markerConcerned();
        return S3Reply.noContent()
                .header(
                        VersionHeaders.VERSION,
                        marker.map(StoredObject::versionId).orElse(request.version()))
                .header("x-amz-delete-marker", marker.isPresent() ? true : null);
    }

    /** One catalog write, and so one fsync, for all the keys. Each succeeds or fails by itself. */
    @S3Mapping
    S3Reply delete(DeleteObjects request, S3Exchange exchange) {
        buckets.require(request.bucket());
        XmlElement body = exchange.xml("Delete");
        List<ListedDeletion> listed =
                body.all("Object").stream().map(ListedDeletion::of).toList();
        if (listed.isEmpty() || listed.size() > MAX_KEYS_A_DELETE) {
            throw MALFORMED_XML.because("One request deletes 1 to " + MAX_KEYS_A_DELETE + " keys.");
        }
        boolean quiet =
                Boolean.parseBoolean(String.valueOf(body.textOf("Quiet")).strip());

        List<KeyDeletion> admitted = new ArrayList<>();
        List<Optional<DeletionOutcome>> refusedAtOnce = new ArrayList<>();
        for (ListedDeletion deletion : listed) {
            try {
                admitted.add(admit(request, deletion, exchange.access()));
                refusedAtOnce.add(Optional.empty());
            } catch (S3Exception refusal) {
                refusedAtOnce.add(Optional.of(new DeletionOutcome(null, null, refusal)));
            }
        }
        Iterator<DeletionOutcome> outcomes =
                objects.deleteAll(request.bucket(), admitted).iterator();
        XmlWriter xml = XmlWriter.document("DeleteResult");
        for (int i = 0; i < listed.size(); i++) {
            ListedDeletion deletion = listed.get(i);
            DeletionOutcome outcome = refusedAtOnce.get(i).orElseGet(outcomes::next);
            exchange.audit().noteDeletion(deletion.key(), deletion.versionId(), outcome.refusal() == null);
            report(xml, deletion, outcome, quiet);
        }
        return S3Reply.ok().xml(xml);
    }

    /** Throws to refuse this one deletion, which is judged as if it had come alone. */
    private static KeyDeletion admit(DeleteObjects request, ListedDeletion deletion, RequestRights rights) {
        VersionId version = VersionArguments.parse("VersionId", deletion.versionId());
        new DeleteObject(request.bucket(), deletion.key(), version, deletion.conditions(), request.bypassGovernance())
                .needs()
                .forEach(need -> rights.require(need, version));
        return new KeyDeletion(deletion.key(), version, deletion.conditions().toDelete(), request.bypassGovernance());
    }

    private static void report(XmlWriter xml, ListedDeletion deletion, DeletionOutcome outcome, boolean quiet) {
        if (outcome.refusal() != null) {
            S3Exception explained = S3Failures.explain(outcome.refusal(), null, "");
            deletion.addTo(xml.start("Error"))
                    .add("Code", explained.error().code())
                    .add("Message", explained.reason())
                    .end();
        } else if (!quiet) {
            deletion.addTo(xml.start("Deleted"));
            outcome.markerConcerned()
                    .ifPresent(
                            marker -> xml.add("DeleteMarker", true).add("DeleteMarkerVersionId", marker.versionId()));
            xml.end();
        }
    }

    private record ListedDeletion(String key, @Nullable String versionId, RequestConditions conditions) {
        static ListedDeletion of(XmlElement object) {
            return new ListedDeletion(
                    object.required("Key").text(), object.textOf("VersionId"), RequestConditions.of(object));
        }

        XmlWriter addTo(XmlWriter xml) {
            return xml.add("Key", key).add("VersionId", versionId);
        }
    }
}
