package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.ILLEGAL_VERSIONING_CONFIGURATION;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_OBJECT_LOCK_CONFIGURATION;
import static dev.cutset.s3.wire.S3Error.OBJECT_LOCK_CONFIGURATION_NOT_FOUND;

import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.LockArguments;
import dev.cutset.s3.operation.UnsupportedFeatures;
import dev.cutset.s3.operation.VersionOperations.GetBucketVersioning;
import dev.cutset.s3.operation.VersionOperations.GetObjectLegalHold;
import dev.cutset.s3.operation.VersionOperations.GetObjectLockConfiguration;
import dev.cutset.s3.operation.VersionOperations.GetObjectRetention;
import dev.cutset.s3.operation.VersionOperations.PutBucketVersioning;
import dev.cutset.s3.operation.VersionOperations.PutObjectLegalHold;
import dev.cutset.s3.operation.VersionOperations.PutObjectLockConfiguration;
import dev.cutset.s3.operation.VersionOperations.PutObjectRetention;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** A bucket's versioning and object lock, and the locks of its versions. */
@Controller
record VersioningController(Buckets buckets, ObjectStore objects, Clock clock) {
    private static final String VERSIONING = "VersioningConfiguration";
    private static final String LOCK = "ObjectLockConfiguration";

    @S3Mapping
    S3Reply get(GetBucketVersioning request) {
        String status = switch (versioningOf(request.bucket()).state()) {
            case NEVER_ENABLED -> null;
            case ENABLED -> "Enabled";
            case SUSPENDED -> "Suspended";
        };
        return S3Reply.ok().xml(XmlWriter.document(VERSIONING).add("Status", status));
    }

    @S3Mapping
    S3Reply put(PutBucketVersioning request, S3Exchange exchange) {
        buckets.require(request.bucket());
        VersioningState state = stateIn(exchange.xml(VERSIONING));
        buckets.change(request.bucket(), bucket -> BucketVersioning.withState(bucket, state));
        return S3Reply.ok();
    }

    private static VersioningState stateIn(XmlElement configuration) {
        for (XmlElement setting : configuration.children()) {
            boolean asksForNothing = setting.children().isEmpty()
                    && List.of("", "Disabled", "false").contains(setting.text().strip());
            if (!setting.name().equals("Status") && !asksForNothing) {
                throw UnsupportedFeatures.unimplemented("<" + setting.name() + "> in a bucket's versioning");
            }
        }
        String status = configuration.textOf("Status");
        if (status == null) {
            throw ILLEGAL_VERSIONING_CONFIGURATION.because("<" + VERSIONING + "> lacks <Status>.");
        }
        return switch (status.strip()) {
            case "Enabled" -> VersioningState.ENABLED;
            case "Suspended" -> VersioningState.SUSPENDED;
            default -> throw MALFORMED_XML.because("<Status> must be Enabled or Suspended.");
        };
    }

    @S3Mapping
    S3Reply get(GetObjectLockConfiguration request) {
        ObjectLockRule rule = versioningOf(request.bucket()).lock();
        if (rule == null) {
            throw OBJECT_LOCK_CONFIGURATION_NOT_FOUND
                    .because("The bucket has no object lock.")
                    .with("BucketName", request.bucket());
        }
        XmlWriter xml = XmlWriter.document(LOCK).add("ObjectLockEnabled", "Enabled");
        DefaultRetention retention = rule.defaultRetention();
        if (retention != null) {
            xml.start("Rule")
                    .start("DefaultRetention")
                    .add("Mode", retention.mode())
                    .add("Days", retention.days() == 0 ? null : retention.days())
                    .add("Years", retention.years() == 0 ? null : retention.years());
        }
        return S3Reply.ok().xml(xml);
    }

    @S3Mapping
    S3Reply put(PutObjectLockConfiguration request, S3Exchange exchange) {
        buckets.require(request.bucket());
        ObjectLockRule rule = LockArguments.ruleIn(exchange.xml(LOCK));
        buckets.change(request.bucket(), bucket -> BucketVersioning.withLock(bucket, rule));
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply get(GetObjectRetention request) {
        Retention retention =
                lockOf(request.bucket(), request.key(), request.version()).retention();
        if (retention == null) {
            throw NO_SUCH_OBJECT_LOCK_CONFIGURATION.because("The version has no retention.");
        }
        return S3Reply.ok()
                .xml(XmlWriter.document("Retention")
                        .add("Mode", retention.mode())
                        .add("RetainUntilDate", retention.untilText()));
    }

    @S3Mapping
    S3Reply put(PutObjectRetention request, S3Exchange exchange) {
        versioningOf(request.bucket()).requireLock();
        Retention retention = LockArguments.retentionIn(exchange.xml("Retention"));
        LockArguments.requireFuture(retention, clock.instant());
        objects.relock(
                request.bucket(),
                request.key(),
                request.version(),
                lock -> lock.withRetention(retention),
                request.bypassGovernance());
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply get(GetObjectLegalHold request) {
        VersionLock lock = lockOf(request.bucket(), request.key(), request.version());
        if (lock.legalHold() == null) {
            throw NO_SUCH_OBJECT_LOCK_CONFIGURATION.because("The version has never had a legal hold.");
        }
        return S3Reply.ok().xml(XmlWriter.document("LegalHold").add("Status", lock.isHeld() ? "ON" : "OFF"));
    }

    @S3Mapping
    S3Reply put(PutObjectLegalHold request, S3Exchange exchange) {
        versioningOf(request.bucket()).requireLock();
        boolean on = LockArguments.legalHoldIn(exchange.xml("LegalHold"));
        objects.relock(request.bucket(), request.key(), request.version(), lock -> lock.withLegalHold(on), false);
        return S3Reply.ok();
    }

    private VersionLock lockOf(String bucket, String key, @Nullable VersionId version) {
        versioningOf(bucket).requireLock();
        return VersionLock.of(objects.require(bucket, key, version));
    }

    private BucketVersioning versioningOf(String bucket) {
        return BucketVersioning.of(buckets.require(bucket));
    }
}
