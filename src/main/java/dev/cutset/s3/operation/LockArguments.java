package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_RETENTION_PERIOD;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and checks what requests say of object lock, in their headers or their XML. */
public final class LockArguments {
    static final String BYPASS = "x-amz-bypass-governance-retention";
    static final String ENABLE_ON_BUCKET = "x-amz-bucket-object-lock-enabled";

    private static final int MAX_YEARS = 100;
    private static final int MAX_DAYS = 36_500;
    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59.999Z");

    private LockArguments() {}

    /** The lock that a new version is to have. */
    static VersionLock of(S3Request request) {
        String mode = given(request, VersionLock.MODE);
        String until = given(request, VersionLock.RETAIN_UNTIL);
        String hold = given(request, VersionLock.LEGAL_HOLD);
        if ((mode == null) != (until == null)) {
            throw INVALID_ARGUMENT
                    .because(VersionLock.MODE + " and " + VersionLock.RETAIN_UNTIL + " must be given together.")
                    .argument(mode == null ? VersionLock.MODE : VersionLock.RETAIN_UNTIL, null);
        }
        Retention retention = mode == null || until == null
                ? null
                : new Retention(
                        modeOf(mode, why -> INVALID_ARGUMENT.because(why).argument(VersionLock.MODE, mode)),
                        dateOf(until, why -> INVALID_ARGUMENT.because(why).argument(VersionLock.RETAIN_UNTIL, until)));
        boolean held =
                hold != null && isOn(hold, why -> INVALID_ARGUMENT.because(why).argument(VersionLock.LEGAL_HOLD, hold));
        // OFF asks for nothing, and so is taken by a bucket without object lock too.
        return new VersionLock(retention, held ? true : null);
    }

    static boolean bypasses(S3Request request) {
        return "true".equalsIgnoreCase(request.header(BYPASS));
    }

    static boolean enablesOnBucket(S3Request request) {
        String value = Objects.requireNonNullElse(given(request, ENABLE_ON_BUCKET), "false");
        if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
            throw INVALID_ARGUMENT
                    .because(ENABLE_ON_BUCKET + " must be true or false.")
                    .argument(ENABLE_ON_BUCKET, value);
        }
        return value.equalsIgnoreCase("true");
    }

    /** An empty document removes the retention. */
    public static @Nullable Retention retentionIn(XmlElement document) {
        requireOnly(document, "Mode", "RetainUntilDate");
        return document.children().isEmpty()
                ? null
                : new Retention(
                        modeOf(document.required("Mode").text().strip(), MALFORMED_XML::because),
                        dateOf(document.required("RetainUntilDate").text().strip(), MALFORMED_XML::because));
    }

    public static boolean legalHoldIn(XmlElement document) {
        return isOn(document.required("Status").text().strip(), MALFORMED_XML::because);
    }

    public static ObjectLockRule ruleIn(XmlElement configuration) {
        if (!configuration.required("ObjectLockEnabled").text().strip().equals("Enabled")) {
            throw MALFORMED_XML.because("<ObjectLockEnabled> must be Enabled: object lock cannot be turned off.");
        }
        requireOnly(configuration, "ObjectLockEnabled", "Rule");
        XmlElement rule = configuration.optional("Rule");
        if (rule == null) {
            return new ObjectLockRule(null);
        }
        XmlElement retention = rule.required("DefaultRetention");
        requireOnly(retention, "Mode", "Days", "Years");
        RetentionMode mode = modeOf(retention.required("Mode").text().strip(), MALFORMED_XML::because);
        XmlElement days = retention.optional("Days");
        XmlElement years = retention.optional("Years");
        if ((days == null) == (years == null)) {
            throw MALFORMED_XML.because("<DefaultRetention> needs either <Days> or <Years>.");
        }
        return new ObjectLockRule(new DefaultRetention(mode, periodIn(days, MAX_DAYS), periodIn(years, MAX_YEARS)));
    }

    /** A date that has passed would protect nothing, and is likely a mistake. */
    public static void requireFuture(@Nullable Retention retention, Instant now) {
        if (retention != null && !retention.isInForceAt(now)) {
            throw INVALID_ARGUMENT
                    .because("The retain-until date must be in the future.")
                    .argument(VersionLock.RETAIN_UNTIL, retention.untilText());
        }
    }

    /** The needs of a write, of which the first names its key, with those for giving its version this lock. */
    static List<RequiredAccess> andLock(List<RequiredAccess> needs, VersionLock lock) {
        return and(
                and(needs, "s3:PutObjectRetention", lock.retention() != null), "s3:PutObjectLegalHold", lock.isHeld());
    }

    static List<RequiredAccess> andBypass(List<RequiredAccess> needs, boolean bypass) {
        return and(needs, "s3:BypassGovernanceRetention", bypass);
    }

    private static List<RequiredAccess> and(List<RequiredAccess> needs, String action, boolean needed) {
        if (!needed) {
            return needs;
        }
        RequiredAccess first = needs.getFirst();
        return Stream.concat(needs.stream(), Stream.of(new RequiredAccess(action, first.bucket(), first.key())))
                .toList();
    }

    /** Ignoring an element could leave a version less protected than its owner thinks. */
    private static void requireOnly(XmlElement parent, String... understood) {
        for (XmlElement child : parent.children()) {
            if (!List.of(understood).contains(child.name())) {
                throw child.name().contains("EventHold")
                        ? UnsupportedFeatures.unimplemented("event holds")
                        : MALFORMED_XML.because("<" + parent.name() + "> cannot hold <" + child.name() + ">.");
            }
        }
    }

    private static int periodIn(@Nullable XmlElement period, int most) {
        if (period != null && (period.number() < 1 || period.number() > most)) {
            throw INVALID_RETENTION_PERIOD.because("<" + period.name() + "> must be between 1 and " + most + ".");
        }
        return period == null ? 0 : (int) period.number();
    }

    private static RetentionMode modeOf(String text, Function<String, S3Exception> refusal) {
        return Stream.of(RetentionMode.values())
                .filter(mode -> mode.name().equals(text))
                .findFirst()
                .orElseThrow(() -> refusal.apply("The retention mode must be GOVERNANCE or COMPLIANCE."));
    }

    private static Instant dateOf(String text, Function<String, S3Exception> refusal) {
        Instant date = S3Dates.parse(text);
        if (date == null || date.isAfter(LATEST) || date.isBefore(Instant.EPOCH)) {
            throw refusal.apply("The retain-until date must be a time in ISO 8601, such as 2040-01-01T00:00:00Z.");
        }
        return date;
    }

    private static boolean isOn(String status, Function<String, S3Exception> refusal) {
        if (!status.equals("ON") && !status.equals("OFF")) {
            throw refusal.apply("The status of a legal hold must be ON or OFF.");
        }
        return status.equals("ON");
    }

    private static @Nullable String given(S3Request request, String header) {
        String value = request.header(header);
        return value == null || value.isEmpty() ? null : value;
    }
}
