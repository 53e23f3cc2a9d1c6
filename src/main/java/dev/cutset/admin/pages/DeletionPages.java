package dev.cutset.admin.pages;

import dev.cutset.admin.http.AuditedSubject;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.maintenance.BulkDeletions;
import dev.cutset.maintenance.BulkDeletions.DeletionPreview;
import dev.cutset.maintenance.DeletionCounts;
import dev.cutset.maintenance.DeletionScope;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/**
 * Deletes a selection of objects and folders, or all that a bucket holds. The question notes the catalog's sequence
 * number, and nothing that is written after it is deleted, so a yes never covers more than was shown.
 */
@Controller
@RequestMapping("/buckets/{name}")
record DeletionPages(Buckets buckets, BulkDeletions deletions, Catalog catalog) {
    private static final String AS_OF = "asOf";
    private static final String LATER_WRITES = "Whatever is written after this question is kept.";

    /** A selection can be too long for an address, so its question too is asked for with a POST. */
    @PostMapping("/remove")
    @OpenToUsers
    ModelAndView remove(
            @PathVariable String name,
            @RequestParam MultiValueMap<String, String> form,
            @RequestParam(name = AS_OF, required = false) @Nullable Long asOf,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        FolderView view = FolderView.of(name, form);
        visitor.requireListing("s3:ListBucket", name, view.folder(), false);
        Bucket bucket = buckets.require(name);
        List<String> keyTokens = form.getOrDefault("object", List.of());
        List<String> folderTokens = form.getOrDefault("folder", List.of());
        List<String> keys = keyTokens.stream().map(view::keyOf).distinct().toList();
        List<String> folders = folderTokens.stream().map(view::keyOf).distinct().toList();
        if ((keys.isEmpty() && folders.isEmpty()) || !folders.stream().allMatch(folder -> folder.endsWith("/"))) {
            throw new BadInputException("Select the objects or folders to delete first.");
        }
        folders.forEach(folder -> visitor.requireListing("s3:ListBucket", name, folder, true));
        if (keys.stream().anyMatch(key -> key.indexOf('/', view.folder().length()) >= 0)) {
            visitor.requireListing("s3:ListBucket", name, view.folder(), true);
        }
        var scope = new DeletionScope(folders, false, sequence(asOf), visitor.asSender());
        List<StoredObject> objects = keys.stream()
                .flatMap(key -> catalog.objects().find(name, key).stream())
                .toList();
        DeletionPreview preview = deletions.preview(name, scope, objects);
        List<String> names =
                Stream.concat(folders.stream(), keys.stream()).map(view::nameOf).toList();
        BucketVersioning versioning = BucketVersioning.of(bucket);
        List<PageNotice> consequences = new ArrayList<>();
        consequences.add(ofPlainDelete(amount(preview, "object"), versioning));
        ofForbidden(preview).ifPresent(consequences::add);
        return new ConfirmQuestion(
                        "Delete " + DisplayFormat.few(names) + "?",
                        consequences,
                        LATER_WRITES,
                        "Delete",
                        view.address())
                .restingOn(
                        bucket.created(),
                        versioning.state(),
                        keys,
                        folders,
                        scope.asOf(),
                        preview.counts().forbidden() > 0)
                .carrying(Map.of(
                        "object", keyTokens, "folder", folderTokens, AS_OF, List.of(Long.toString(scope.asOf()))))
                .whenConfirmed(form.getFirst(ConfirmQuestion.TERMS), () -> {
                    AuditedSubject.note(
                            Stream.concat(folders.stream(), keys.stream()).toList());
                    return PageNotice.outcomeOf(() -> remove(name, scope, objects))
                            .showOn(view.address(), redirect);
                });
    }

    private PageNotice remove(String bucket, DeletionScope scope, List<StoredObject> objects) {
        List<String> done = new ArrayList<>();
        if (!scope.prefixes().isEmpty()) {
            deletions.start(bucket, scope);
            done.add("began to delete " + DisplayFormat.count(scope.prefixes().size(), "folder"));
        }
        DeletionCounts deleted = deletions.delete(bucket, scope, objects);
        if (done.isEmpty() || !objects.isEmpty()) {
            done.addFirst("deleted " + DisplayFormat.count(deleted.objects(), "object"));
        }
        List<String> kept = new ArrayList<>();
        if (deleted.newer() > 0) {
            kept.add("Kept, since written again after you were asked: " + DisplayFormat.count(deleted.newer(), "object")
                    + ".");
        }
        if (deleted.forbidden() > 0) {
            kept.add("Kept, since your keys may not delete them: " + DisplayFormat.count(deleted.forbidden(), "object")
                    + ".");
        }
        return new PageNotice(
                kept.isEmpty() ? StatusTone.GOOD : StatusTone.WARN,
                "You " + DisplayFormat.list(done) + ".",
                String.join(" ", kept));
    }

    private static Optional<PageNotice> ofForbidden(DeletionPreview preview) {
        return preview.counts().forbidden() == 0
                ? Optional.empty()
                : Optional.of(new PageNotice(
                        StatusTone.INFO,
                        (preview.complete() ? "" : "At least ")
                                + DisplayFormat.count(preview.counts().forbidden(), "object") + " would be kept,",
                        "since your keys may not delete them."));
    }

    /** What a delete that names no version does to so much. */
    static PageNotice ofPlainDelete(String amount, BucketVersioning versioning) {
        return switch (versioning.state()) {
            case NEVER_ENABLED ->
                new PageNotice(StatusTone.BAD, amount + " would be gone for good.", "This bucket keeps no versions.");
            case ENABLED ->
                new PageNotice(
                        StatusTone.WARN,
                        amount + " would be hidden by a delete marker.",
                        "Every version is kept, and can be restored.");
            case SUSPENDED ->
                new PageNotice(
                        StatusTone.BAD,
                        amount + " would be deleted.",
                        "Versioning is suspended, so a version that was written without it would be gone for good.");
        };
    }

    @GetMapping("/empty")
    @OpenToUsers
    ModelAndView askToEmpty(@PathVariable String name, PageVisitor visitor) {
        return questionToEmpty(name, everything(name, null, visitor)).ask();
    }

    @PostMapping("/empty")
    @OpenToUsers
    ModelAndView empty(
            @PathVariable String name,
            @RequestParam(name = AS_OF, required = false) @Nullable Long asOf,
            @RequestParam(required = false) @Nullable String terms,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        DeletionScope scope = everything(name, asOf, visitor);
        return questionToEmpty(name, scope).obey(terms, "/buckets/" + name, redirect, () -> {
            deletions.start(name, scope);
            return new PageNotice(StatusTone.INFO, "You began to empty " + name + ".", "");
        });
    }

    @PostMapping("/stop-deletion")
    @OpenToUsers
    String stop(@PathVariable String name, PageVisitor visitor) {
        if (deletions
                .progress(name)
                .filter(deletion -> visitor.oversees(deletion, name))
                .isEmpty()) {
            visitor.require("s3:DeleteBucket", name);
        }
        deletions.stop(name);
        return "redirect:/buckets/" + name;
    }

    private ConfirmQuestion questionToEmpty(String name, DeletionScope scope) {
        Bucket bucket = buckets.require(name);
        BucketVersioning versioning = BucketVersioning.of(bucket);
        BucketUsage usage = catalog.objects().usage(name);
        Optional<PageNotice> forbidden =
                scope.sender() == null ? Optional.empty() : ofForbidden(deletions.preview(name, scope, List.of()));
        List<PageNotice> consequences = new ArrayList<>();
        consequences.add(new PageNotice(
                StatusTone.BAD,
                (versioning.lock() == null && forbidden.isEmpty() ? "" : "Up to ")
                        + amount(usage.objects(), versioning.isVersioned() ? "version" : "object", usage.bytes())
                        + " would be gone for good.",
                versioning.isVersioned()
                        ? "Earlier versions and delete markers go too, so nothing can be restored."
                        : ""));
        if (versioning.lock() != null) {
            consequences.add(
                    new PageNotice(StatusTone.INFO, "Versions under a retention or a legal hold are kept.", ""));
        }
        forbidden.ifPresent(consequences::add);
        return new ConfirmQuestion(
                        "Empty the bucket " + name + "?",
                        consequences,
                        LATER_WRITES + " The bucket and its settings stay.",
                        "Empty " + name,
                        "/buckets/" + name)
                .restingOn(bucket.created(), versioning, scope.asOf(), forbidden.isPresent())
                .carrying(Map.of(AS_OF, List.of(Long.toString(scope.asOf()))));
    }

    private DeletionScope everything(String name, @Nullable Long asOf, PageVisitor visitor) {
        visitor.requireListing("s3:ListBucket", name, "", true);
        if (BucketVersioning.of(buckets.require(name)).isVersioned()) {
            visitor.requireListing("s3:ListBucketVersions", name, "", true);
        }
        return new DeletionScope(List.of(""), true, sequence(asOf), visitor.asSender());
    }

    private long sequence(@Nullable Long askedAt) {
        return Math.min(
                Objects.requireNonNullElse(askedAt, Long.MAX_VALUE),
                catalog.outbox().sequence());
    }

    private static String amount(DeletionPreview preview, String noun) {
        return (preview.complete() ? "" : "At least ")
                + amount(preview.counts().objects(), noun, preview.counts().bytes());
    }

    private static String amount(long count, String noun, long bytes) {
        return DisplayFormat.count(count, noun) + " of " + DisplayFormat.bytes(bytes);
    }
}
