package dev.cutset.s3.http;

import dev.cutset.access.policy.ConditionKeys;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.s3.auth.VerifiedSender.SenderProof;
import dev.cutset.s3.operation.BrowserOperations.PostObject;
import dev.cutset.s3.operation.LockArguments;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.S3Operation;
import dev.cutset.s3.operation.S3Operation.CompleteMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CopyObject;
import dev.cutset.s3.operation.S3Operation.Copying;
import dev.cutset.s3.operation.S3Operation.CreateMultipartUpload;
import dev.cutset.s3.operation.S3Operation.Describing;
import dev.cutset.s3.operation.S3Operation.ListMultipartUploads;
import dev.cutset.s3.operation.S3Operation.ListObjectVersions;
import dev.cutset.s3.operation.S3Operation.ListObjects;
import dev.cutset.s3.operation.S3Operation.ListObjectsV2;
import dev.cutset.s3.operation.S3Operation.PutObjectTagging;
import dev.cutset.s3.operation.S3Operation.UploadPart;
import dev.cutset.s3.operation.S3Operation.UploadPartCopy;
import dev.cutset.s3.operation.VersionOperations.PutObjectLegalHold;
import dev.cutset.s3.operation.VersionOperations.PutObjectRetention;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The values of condition keys for one S3 request. Where a header could say one thing and the operation do another, the
 * value is taken from the parsed operation or its body: a client must not be able to meet a condition in name only.
 *
 * @param carriedTags those that a copy takes from its source, once that has been opened
 */
record S3RequestFacts(S3Exchange exchange, @Nullable VersionId version, ObjectTags carriedTags, Clock clock)
        implements RequestFacts {
    /** What describes a new object. An upload is given these at its start, and its parts do not repeat them. */
    private static final List<String> DESCRIBING = List.of(
            "s3:x-amz-acl",
            "s3:x-amz-grant-",
            "s3:x-amz-server-side-encryption",
            "s3:x-amz-storage-class",
            "s3:object-lock-",
            "s3:requestobjecttag");

    @Override
    public List<String> values(String key) {
        if (key.equals(ConditionKeys.REQUEST_TAG_KEYS)) {
            return List.copyOf(tags().keySet());
        }
        Object value = valueOf(key);
        return value == null ? List.of() : List.of(value.toString());
    }

    @Override
    public boolean isSettled(String key) {
        S3Operation operation = operation();
        boolean part = operation instanceof UploadPart || operation instanceof UploadPartCopy;
        if (key.equals("s3:if-match") || key.equals("s3:if-none-match")) {
            return part || operation instanceof CreateMultipartUpload; // They are asked of the completion.
        }
        return (part || operation instanceof CompleteMultipartUpload)
                && DESCRIBING.stream().anyMatch(key::startsWith);
    }

    private @Nullable Object valueOf(String key) {
        S3Request request = exchange.request();
        return switch (key) {
            case ConditionKeys.SOURCE_IP ->
                exchange.clientAddress().getHostAddress().split("%", 2)[0];
            case ConditionKeys.SECURE_TRANSPORT -> exchange.isSecure();
            case ConditionKeys.REFERER -> request.header("referer");
            case ConditionKeys.USER_AGENT -> request.header("user-agent");
            case ConditionKeys.PREFIX -> isListing() ? request.parameters().getOrDefault("prefix", "") : null;
            case ConditionKeys.DELIMITER -> isListing() ? request.parameter("delimiter") : null;
            case ConditionKeys.MAX_KEYS -> isListing() ? request.parameter("max-keys") : null;
            case ConditionKeys.VERSION_ID -> version;
            case ConditionKeys.AUTH_TYPE -> proof().map(SenderProof::authType).orElse(null);
            case ConditionKeys.SIGNATURE_VERSION ->
                proof().map(SenderProof::version).orElse(null);
            case ConditionKeys.SIGNATURE_AGE -> signatureAgeMillis();
            case ConditionKeys.LOCK_MODE -> retention().map(Retention::mode).orElse(null);
            case ConditionKeys.LOCK_UNTIL -> retention().map(Retention::until).orElse(null);
            case ConditionKeys.LOCK_DAYS -> retention().map(this::daysLeft).orElse(null);
            case ConditionKeys.LEGAL_HOLD -> lock().asHeaders().get(VersionLock.LEGAL_HOLD);
            case "s3:if-none-match" -> {
                // With anything but a star, a write may still replace an object.
                String header = request.headers().getOrDefault("if-none-match", "");
                yield header.equals("*") || (request.isRead() && !header.isEmpty()) ? header : null;
            }
            case "s3:x-amz-copy-source" ->
                exchange.operation() instanceof Copying copy
                        ? copy.source().bucket() + "/" + copy.source().key()
                        : null;
            default -> {
                if (key.startsWith(ConditionKeys.REQUEST_TAG)) {
                    yield tags().get(key.substring(ConditionKeys.REQUEST_TAG.length()));
                }
                // An empty header asks for nothing.
                String header = request.header(key.substring("s3:".length()));
                yield header == null || header.isEmpty() ? null : header;
            }
        };
    }

    private boolean isListing() {
        return switch (operation()) {
            case ListObjects _, ListObjectsV2 _, ListObjectVersions _, ListMultipartUploads _ -> true;
            default -> false;
        };
    }

    private Map<String, String> tags() {
        return switch (operation()) {
            case Describing write -> ObjectTags.in(write.metadata()).pairs();
            case CopyObject copy ->
                Objects.requireNonNullElse(copy.tags(), carriedTags).pairs();
            case PutObjectTagging _ -> ObjectTags.of(exchange.xml("Tagging")).pairs();
            default -> Map.of();
        };
    }

    private VersionLock lock() {
        return switch (operation()) {
            case Describing write -> VersionLock.in(write.metadata());
            case CopyObject copy -> copy.lock();
            case PutObjectRetention _ -> new VersionLock(LockArguments.retentionIn(exchange.xml("Retention")), null);
            case PutObjectLegalHold _ -> new VersionLock(null, LockArguments.legalHoldIn(exchange.xml("LegalHold")));
            default -> VersionLock.NONE;
        };
    }

    private Optional<Retention> retention() {
        return Optional.ofNullable(lock().retention());
    }

    private long daysLeft(Retention retention) {
        return Math.ceilDiv(Duration.between(clock.instant(), retention.until()).toSeconds(), 86_400);
    }

    private Optional<SenderProof> proof() {
        return Optional.ofNullable(exchange.sender().proof());
    }

    private @Nullable Long signatureAgeMillis() {
        return proof().map(SenderProof::timestamp)
                .map(S3Dates::parse)
                .map(signed -> Duration.between(signed, clock.instant()).toMillis())
                .orElse(null);
    }

    /** A form counts as the PUT that it amounts to. */
    private S3Operation operation() {
        return exchange.operation() instanceof PostObject form ? form.upload() : exchange.operation();
    }
}
