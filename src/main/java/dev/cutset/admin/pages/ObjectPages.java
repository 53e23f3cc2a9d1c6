package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.admin.view.ShardLayout;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.DeleteMarkerException;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionRestores;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** One key: a version's details and shards, and the list of its versions. A key travels in the query, where no browser or proxy tidies it. */
@Controller
@RequestMapping("/buckets/{name}/object")
record ObjectPages(
        Buckets buckets,
        ObjectStore store,
        VersionRestores restores,
        LockLabels locks,
        Catalog catalog,
        Cluster cluster) {
    private static final int PARTS_PER_PAGE = 20;
    private static final int VERSIONS_PER_PAGE = 20;

    @ModelAttribute(binding = false)
    KeyTarget target(
            @PathVariable String name,
            @RequestParam String key,
            @RequestParam(required = false) @Nullable String version) {
        return KeyTarget.of(name, key, version);
    }

    @GetMapping
    String show(
            KeyTarget target,
            @RequestParam(defaultValue = "0") int firstPart,
            @RequestParam(defaultValue = "" + Long.MAX_VALUE) long before,
            Model model) {
        Bucket bucket = buckets.require(target.bucket());
        StoredObject object = find(target);
        List<Blob> blobs = catalog.blobs().partsFrom(object.contentOwner(), firstPart, PARTS_PER_PAGE + 1);
        model.addAttribute("bucket", bucket);
        model.addAttribute("view", FolderView.holding(target.bucket(), target.key()));
        model.addAttribute("object", object);
        model.addAttribute("named", target.version() != null);
        model.addAttribute("metadata", shownMetadata(object));
        model.addAttribute("locks", locks);
        model.addAttribute(
                "layouts",
                blobs.stream()
                        .limit(PARTS_PER_PAGE)
                        .map(blob -> ShardLayout.of(blob, cluster.view()))
                        .toList());
        model.addAttribute(
                "next", blobs.size() > PARTS_PER_PAGE ? blobs.getLast().part() : null);
        if (BucketVersioning.of(bucket).isVersioned()) {
            List<StoredObject> versions =
                    catalog.versions().ofKey(target.bucket(), target.key(), before, VERSIONS_PER_PAGE + 1);
            model.addAttribute("latest", latest(target).orElse(object));
            model.addAttribute(
                    "versions", versions.stream().limit(VERSIONS_PER_PAGE).toList());
            model.addAttribute(
                    "older",
                    versions.size() > VERSIONS_PER_PAGE
                            ? versions.get(VERSIONS_PER_PAGE - 1).serial()
                            : null);
        }
        return "object";
    }

    private static Map<String, String> shownMetadata(StoredObject object) {
        return new TreeMap<>(VersionLock.NONE.storedIn(object.metadata()));
    }

    @GetMapping("/delete")
    ModelAndView askToDelete(KeyTarget target, @RequestParam MultiValueMap<String, String> query) {
        return questionToDelete(target, find(target), query).ask();
    }

    @PostMapping("/delete")
    ModelAndView delete(
            KeyTarget target, @RequestParam MultiValueMap<String, String> form, RedirectAttributes redirect) {
        StoredObject object = find(target);
        ConfirmQuestion question = questionToDelete(target, object, form);
        return question.whenConfirmed(form.getFirst(ConfirmQuestion.TERMS), () -> {
            PageNotice outcome = PageNotice.outcomeOf(() -> {
                store.delete(target.bucket(), new KeyDeletion(target.key(), target.version(), still(object), false));
                String what = target.version() == null ? "" : "a version of ";
                return new PageNotice(StatusTone.GOOD, "Deleted " + what + target.key(), "");
            });
            String folder =
                    FolderView.around(target.bucket(), target.key(), form).address();
            return outcome.showOn(latest(target).isPresent() ? question.back() : folder, redirect);
        });
    }

    private ConfirmQuestion questionToDelete(
            KeyTarget target, StoredObject object, MultiValueMap<String, String> query) {
        if (target.version() == null) {
            BucketVersioning versioning = BucketVersioning.of(buckets.require(target.bucket()));
            return new ConfirmQuestion(
                            "Delete " + target.key() + "?",
                            DeletionPages.ofPlainDelete("Its " + DisplayFormat.bytes(object.size()), versioning),
                            "It was written at " + DisplayFormat.moment(object.modified()) + ".",
                            "Delete",
                            FolderView.around(target.bucket(), target.key(), query)
                                    .address())
                    .restingOn(object.id(), versioning.state());
        }
        List<String> locked = locks.of(object);
        if (!locked.isEmpty()) {
            throw new BadInputException(
                    "This version is locked, and cannot be deleted: " + DisplayFormat.list(locked) + ".");
        }
        boolean isLatest =
                latest(target).filter(latest -> latest.id().equals(object.id())).isPresent();
        return new ConfirmQuestion(
                        "Delete a version of " + target.key() + "?",
                        new PageNotice(
                                object.isMarker() ? StatusTone.INFO : StatusTone.BAD,
                                object.isMarker()
                                        ? "The delete marker would be removed."
                                        : "Its " + DisplayFormat.bytes(object.size()) + " would be gone for good.",
                                isLatest ? "The version before it, if there is one, becomes the latest." : ""),
                        "It was written at " + DisplayFormat.moment(object.modified()) + ".",
                        "Delete for good",
                        pageOf(target))
                .restingOn(object.id(), isLatest);
    }

    @GetMapping("/restore")
    ModelAndView askToRestore(KeyTarget target) {
        return questionToRestore(target, current(target)).ask();
    }

    @PostMapping("/restore")
    ModelAndView restore(
            KeyTarget target, @RequestParam(required = false) @Nullable String terms, RedirectAttributes redirect) {
        StoredObject current = current(target);
        return questionToRestore(target, current)
                .whenConfirmed(
                        terms,
                        () -> PageNotice.outcomeOf(() -> {
                                    try {
                                        restores.restore(
                                                target.bucket(),
                                                target.key(),
                                                find(target).versionId(),
                                                still(current));
                                    } catch (IOException e) {
                                        throw new UncheckedIOException(e);
                                    }
                                    return new PageNotice(StatusTone.GOOD, "Restored " + target.key(), "");
                                })
                                .showOn(pageOf(target), redirect));
    }

    private ConfirmQuestion questionToRestore(KeyTarget target, @Nullable StoredObject current) {
        StoredObject version = store.require(target.bucket(), target.key(), target.version());
        BucketVersioning.VersioningState state =
                BucketVersioning.of(buckets.require(target.bucket())).state();
        boolean keepsAll = state == BucketVersioning.VersioningState.ENABLED;
        return new ConfirmQuestion(
                        "Restore " + target.key() + " as of " + DisplayFormat.moment(version.modified()) + "?",
                        new PageNotice(
                                keepsAll ? StatusTone.INFO : StatusTone.BAD,
                                "Its " + DisplayFormat.bytes(version.size())
                                        + " would be copied to a new, current version.",
                                keepsAll
                                        ? "Every other version is kept."
                                        : "Versioning is not enabled, so the copy replaces any version that was written without it."),
                        "The copy has the metadata and tags of that version, but not its lock.",
                        "Restore",
                        pageOf(target))
                .restingOn(version.id(), state, current == null ? "" : current.id());
    }

    /** Closes the gap between the check of a question and its action. */
    private static Precondition still(@Nullable StoredObject seen) {
        return found -> {
            if (!Objects.equals(found == null ? null : found.id(), seen == null ? null : seen.id())) {
                throw new BadInputException("The key has changed just now. Look at it again.");
            }
        };
    }

    /** The version that the request means, which may be a delete marker. */
    private StoredObject find(KeyTarget target) {
        try {
            return store.require(target.bucket(), target.key(), target.version());
        } catch (DeleteMarkerException deleted) {
            return deleted.marker();
        }
    }

    private @Nullable StoredObject current(KeyTarget target) {
        return catalog.objects().find(target.bucket(), target.key()).orElse(null);
    }

    private Optional<StoredObject> latest(KeyTarget target) {
        return catalog.versions().latest(target.bucket(), target.key());
    }

    private static String pageOf(KeyTarget target) {
        return FolderView.holding(target.bucket(), "").addressOf("/object", "key", target.key());
    }
}
