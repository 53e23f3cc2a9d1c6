package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_KEY;
import static dev.cutset.s3.wire.S3Error.PRECONDITION_FAILED;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Precondition;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The conditions of RFC 9110, in its order of precedence, and Amazon's two for deletes. Times count in seconds.
 *
 * @param headerPrefix what stands before the names that HTTP gives them
 */
public record RequestConditions(
        String headerPrefix,
        @Nullable String ifMatch,
        @Nullable String ifNoneMatch,
        @Nullable Instant ifModifiedSince,
        @Nullable Instant ifUnmodifiedSince,
        @Nullable Instant ifModifiedAt,
        @Nullable Long ifSizeBytes) {
    private static final String IF_MODIFIED_AT = "x-amz-if-match-last-modified-time";
    private static final RequestConditions NONE = new RequestConditions("", null, null, null, null, null, null);

    static RequestConditions of(S3Request request) {
        String size = request.header("x-amz-if-match-size");
        return new RequestConditions(
                "",
                request.header("if-match"),
                request.header("if-none-match"),
                request.isRead() ? S3Dates.parse(request.header("if-modified-since")) : null,
                S3Dates.parse(request.header("if-unmodified-since")),
                exactTime(IF_MODIFIED_AT, request.header(IF_MODIFIED_AT)),
                size == null ? null : S3Request.wholeNumber("x-amz-if-match-size", size));
    }

    /** The conditions on one of the objects that DeleteObjects lists. */
    public static RequestConditions of(XmlElement object) {
        XmlElement size = object.optional("Size");
        return new RequestConditions(
                "",
                object.textOf("ETag"),
                null,
                null,
                null,
                exactTime("LastModifiedTime", object.textOf("LastModifiedTime")),
                size == null ? null : size.number());
    }

    static RequestConditions ofCopySource(S3Request request) {
        return new RequestConditions(
                "x-amz-copy-source-",
                request.header("x-amz-copy-source-if-match"),
                request.header("x-amz-copy-source-if-none-match"),
                S3Dates.parse(request.header("x-amz-copy-source-if-modified-since")),
                S3Dates.parse(request.header("x-amz-copy-source-if-unmodified-since")),
                null,
                null);
    }

    /** Checks a read, and tells whether the client's copy is still good, so that the answer is 304. */
    public boolean notModified(StoredObject object) {
        long modified = object.modified().getEpochSecond();
        if (ifMatch != null && !listsETag(ifMatch, object.etag())) {
            throw failed("If-Match", "the ETag is another");
        }
        if (ifMatch == null && ifUnmodifiedSince != null && modified > ifUnmodifiedSince.getEpochSecond()) {
            throw failed("If-Unmodified-Since", "the object has been modified since");
        }
        if (ifModifiedAt != null && modified != ifModifiedAt.getEpochSecond()) {
            throw failed(IF_MODIFIED_AT, "the object was modified at another time");
        }
        if (ifSizeBytes != null && object.size() != ifSizeBytes) {
            throw failed("x-amz-if-match-size", "the size is another");
        }
        return ifNoneMatch != null
                ? listsETag(ifNoneMatch.replace("W/", ""), object.etag())
                : ifModifiedSince != null && modified <= ifModifiedSince.getEpochSecond();
    }

    /** Checks an object for anything but a read. */
    public void check(StoredObject object) {
        if (notModified(object)) {
            throw failed(
                    ifNoneMatch != null ? "If-None-Match" : "If-Modified-Since",
                    "the object exists, and is the one that was ruled out");
        }
    }

    /** The check of what a write would replace. */
    public Precondition toReplace(String key) {
        if (equals(NONE)) {
            return Precondition.NONE;
        }
        return current -> {
            if (current != null) {
                check(current);
            } else if (ifMatch != null) {
                throw NO_SUCH_KEY
                        .because("If-Match needs an object, and the key has none.")
                        .with("Key", key);
            }
        };
    }

    /** The check of what a delete would remove or hide. Deleting nothing always succeeds, so that a retry does. */
    public Precondition toDelete() {
        if (equals(NONE)) {
            return Precondition.NONE;
        }
        return found -> {
            if (found != null && found.isMarker()) {
                throw failed("If-Match", "that version is a delete marker");
            }
            if (found != null) {
                check(found);
            }
        };
    }

    /** Whether an If-Range header still describes the object. */
    public static boolean describes(String ifRange, StoredObject object) {
        Instant time = S3Dates.parse(ifRange);
        return time == null
                ? listsETag(ifRange, object.etag())
                : time.getEpochSecond() == object.modified().getEpochSecond();
    }

    private static boolean listsETag(String list, String etag) {
        return Arrays.stream(list.split(",", -1))
                .map(ETags::bare)
                .anyMatch(listed -> listed.equals("*") || listed.equals(etag));
    }

    /** Unlike HTTP's conditions, this one is not dropped when malformed: it guards a delete. */
    static @Nullable Instant exactTime(String name, @Nullable String text) {
        Instant time = S3Dates.parse(text);
        if (text != null && time == null) {
            throw INVALID_ARGUMENT.because(name + " is not a date.").argument(name, text);
        }
        return time;
    }

    private S3Exception failed(String condition, String why) {
        return PRECONDITION_FAILED
                .because("A precondition does not hold: " + why + ".")
                .with("Condition", headerPrefix + condition);
    }
}
