package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.RuleFilter;
import dev.cutset.object.lifecycle.RuleFilter.FilterSpelling;
import dev.cutset.s3.operation.TagSets;
import dev.cutset.s3.operation.UnsupportedFeatures;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Lifecycle rules as S3 writes them. Nothing in a request is ignored: a misspelt condition that was passed over would
 * make its rule expire the whole bucket.
 */
final class LifecycleXml {
    static final String ROOT = "LifecycleConfiguration";

    private static final String PREFIX = "Prefix";
    private static final String LARGER = "ObjectSizeGreaterThan";
    private static final String SMALLER = "ObjectSizeLessThan";
    private static final String LONE_MARKERS = "ExpiredObjectDeleteMarker";
    private static final String NONCURRENT = "NoncurrentVersionExpiration";
    private static final String KEEP = "NewerNoncurrentVersions";
    private static final String ABORT = "AbortIncompleteMultipartUpload";

    private static final String NO_TIERS = "it has no other storage tier to move objects to";
    private static final String OF_MINIO =
            "that is an extension of MinIO's; use " + NONCURRENT + " and " + LONE_MARKERS;
    private static final Map<String, String> UNIMPLEMENTED = Map.of(
            "Transition", NO_TIERS,
            "NoncurrentVersionTransition", NO_TIERS,
            "AllVersionsExpiration", OF_MINIO,
            "DelMarkerExpiration", OF_MINIO,
            "ExpiredObjectAllVersions", OF_MINIO);

    private LifecycleXml() {}

    static List<LifecycleRule> read(XmlElement configuration) {
        // MinIO adds the time of the last change to what it exports.
        return only(configuration, "Rule", "ExpiryUpdatedAt").all("Rule").stream()
                .map(LifecycleXml::readRule)
                .toList();
    }

    /** The element without the actions that Cutset lacks, whose names it adds to the list. */
    static XmlElement withoutUnimplemented(XmlElement element, List<String> dropped) {
        List<XmlElement> kept = new ArrayList<>();
        for (XmlElement child : element.children()) {
            if (!UNIMPLEMENTED.containsKey(child.name())) {
                kept.add(withoutUnimplemented(child, dropped));
            } else if (!child.text().strip().equals("false")) {
                dropped.add(child.name());
            }
        }
        return new XmlElement(element.name(), element.text(), kept);
    }

    static LifecycleRule readRule(XmlElement rule) {
        only(rule, "ID", "Status", PREFIX, "Filter", "Expiration", NONCURRENT, ABORT);
        String id = text(rule, "ID");
        String status = rule.required("Status").text().strip();
        if (!List.of("Enabled", "Disabled").contains(status)) {
            throw MALFORMED_XML.because("A rule's <Status> is Enabled or Disabled, but this one's is " + status + ".");
        }
        XmlElement current = rule.optional("Expiration");
        XmlElement noncurrent = rule.optional(NONCURRENT);
        XmlElement abort = rule.optional(ABORT);
        return new LifecycleRule(
                id == null || id.isEmpty() ? UUID.randomUUID().toString() : id,
                status.equals("Enabled"),
                readScope(rule),
                current == null ? null : readCurrent(current),
                noncurrent == null ? null : readNoncurrent(noncurrent),
                abort == null ? null : count(only(abort, "DaysAfterInitiation").required("DaysAfterInitiation")));
    }

    private static RuleFilter readScope(XmlElement rule) {
        String prefix = text(rule, PREFIX);
        XmlElement filter = rule.optional("Filter");
        if ((prefix == null) == (filter == null)) {
            throw MALFORMED_XML.because(
                    "A rule needs exactly one of <Filter> and <Prefix>. An empty <Filter> selects every object.");
        }
        return filter == null
                ? new RuleFilter(FilterSpelling.BARE_PREFIX, prefix, Map.of(), null, null)
                : readFilter(filter);
    }

    /** Amazon wants several conditions inside And. Ceph's clients also put them beside it, which can mean nothing else. */
    private static RuleFilter readFilter(XmlElement filter) {
        XmlElement and = only(filter, PREFIX, "Tag", LARGER, SMALLER, "And").optional("And");
        List<XmlElement> groups =
                and == null ? List.of(filter) : List.of(filter, only(and, PREFIX, "Tag", LARGER, SMALLER));
        XmlElement conditions = new XmlElement(
                filter.name(),
                "",
                groups.stream().flatMap(group -> group.children().stream()).toList());
        XmlElement larger = conditions.optional(LARGER);
        XmlElement smaller = conditions.optional(SMALLER);
        return new RuleFilter(
                conditions.children().size() > 1 ? FilterSpelling.AND : FilterSpelling.SINGLE,
                narrower(text(filter, PREFIX), and == null ? null : text(and, PREFIX)),
                readTags(conditions.all("Tag")),
                larger == null ? null : larger.number(),
                smaller == null ? null : smaller.number());
    }

    private static @Nullable String narrower(@Nullable String prefix, @Nullable String other) {
        if (prefix == null || (other != null && other.startsWith(prefix))) {
            return other;
        }
        if (other != null && !prefix.startsWith(other)) {
            throw MALFORMED_XML.because("A <Filter> has two prefixes that no key can begin with at once.");
        }
        return prefix;
    }

    private static Map<String, String> readTags(List<XmlElement> elements) {
        Map<String, String> tags = new LinkedHashMap<>();
        for (XmlElement tag : elements) {
            String key = only(tag, "Key", "Value").required("Key").text();
            if (tags.put(key, Objects.requireNonNullElse(text(tag, "Value"), "")) != null) {
                throw INVALID_REQUEST.because("A rule's filter has the tag " + key + " twice.");
            }
        }
        TagSets.forObject(tags.entrySet()); // Tags that no object can have are a mistake.
        return tags;
    }

    private static CurrentExpiry readCurrent(XmlElement expiration) {
        only(expiration, "Days", "Date", LONE_MARKERS);
        Integer days = optionalCount(expiration, "Days");
        String date = text(expiration, "Date");
        String flag = text(expiration, LONE_MARKERS);
        Boolean loneMarkers = flag == null ? null : truth(flag.strip());
        // Some SDKs always send the flag, and false asks for nothing.
        boolean saysNothing = Boolean.FALSE.equals(loneMarkers) && (days != null || date != null);
        return new CurrentExpiry(days, date == null ? null : date(date.strip()), saysNothing ? null : loneMarkers);
    }

    private static NoncurrentExpiry readNoncurrent(XmlElement expiration) {
        only(expiration, "NoncurrentDays", KEEP);
        return new NoncurrentExpiry(optionalCount(expiration, "NoncurrentDays"), optionalCount(expiration, KEEP));
    }

    /** Refuses an element that has any other child, or text of its own. */
    private static XmlElement only(XmlElement element, String... known) {
        for (XmlElement child : element.children()) {
            String reason = UNIMPLEMENTED.get(child.name());
            if (reason != null) {
                throw UnsupportedFeatures.unimplemented("<" + child.name() + "> in a lifecycle rule: " + reason);
            }
            if (Stream.of(known).noneMatch(child.name()::equals)) {
                throw MALFORMED_XML.because("<" + element.name() + "> cannot hold <" + child.name() + ">.");
            }
        }
        if (!element.text().isBlank()) {
            throw MALFORMED_XML.because("<" + element.name() + "> holds elements, and no text.");
        }
        return element;
    }

    private static @Nullable String text(XmlElement parent, String name) {
        XmlElement child = parent.optional(name);
        if (child != null && !child.children().isEmpty()) {
            throw MALFORMED_XML.because("<" + name + "> holds text, and no elements.");
        }
        return child == null ? null : child.text();
    }

    private static @Nullable Integer optionalCount(XmlElement parent, String name) {
        XmlElement child = parent.optional(name);
        return child == null ? null : count(child);
    }

    private static int count(XmlElement element) {
        long number = element.number();
        if (number != (int) number) {
            throw MALFORMED_XML.because("<" + element.name() + "> is too large.");
        }
        return (int) number;
    }

    private static boolean truth(String text) {
        if (!List.of("true", "false").contains(text)) {
            throw MALFORMED_XML.because("<" + LONE_MARKERS + "> is true or false.");
        }
        return text.equals("true");
    }

    private static Instant date(String text) {
        try {
            return text.contains("T")
                    ? OffsetDateTime.parse(text).toInstant()
                    : LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant();
        } catch (DateTimeParseException e) {
            throw INVALID_ARGUMENT
                    .because("<Date> must be in ISO 8601 form, such as 2030-01-01T00:00:00Z.")
                    .argument("Date", text);
        }
    }

    static XmlWriter write(List<LifecycleRule> rules) {
        XmlWriter xml = XmlWriter.document(ROOT);
        for (LifecycleRule rule : rules) {
            xml.start("Rule").add("ID", rule.id());
            writeFilter(xml, rule.filter());
            xml.add("Status", rule.enabled() ? "Enabled" : "Disabled");
            writeActions(xml, rule);
            xml.end();
        }
        return xml;
    }

    private static void writeFilter(XmlWriter xml, RuleFilter filter) {
        List<String> around = switch (filter.spelling()) {
            case BARE_PREFIX -> List.of();
            case SINGLE -> List.of("Filter");
            case AND -> List.of("Filter", "And");
        };
        around.forEach(xml::start);
        xml.add(PREFIX, filter.prefix());
        TagSets.addTo(xml, filter.tags());
        xml.add(LARGER, filter.largerThan()).add(SMALLER, filter.smallerThan());
        around.forEach(_ -> xml.end());
    }

    private static void writeActions(XmlWriter xml, LifecycleRule rule) {
        CurrentExpiry current = rule.current();
        if (current != null) {
            xml.start("Expiration")
                    .add("Days", current.days())
                    .add("Date", current.date())
                    .add(LONE_MARKERS, current.loneMarkers())
                    .end();
        }
        NoncurrentExpiry noncurrent = rule.noncurrent();
        if (noncurrent != null) {
            xml.start(NONCURRENT)
                    .add("NoncurrentDays", noncurrent.days())
                    .add(KEEP, noncurrent.keep())
                    .end();
        }
        if (rule.abortUploadsAfterDays() != null) {
            xml.start(ABORT)
                    .add("DaysAfterInitiation", rule.abortUploadsAfterDays())
                    .end();
        }
    }
}
