package dev.cutset.admin.pages;

import dev.cutset.access.ObjectPermissions;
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
import dev.cutset.object.StoredTags;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionRestores;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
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
        ObjectPermissions permissions,
        LockLabels locks,
        CipherLabels ciphers,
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
    @OpenToUsers
    String show(
            KeyTarget target,
            @RequestParam(defaultValue = "0") int firstPart,
            @RequestParam(defaultValue = "" + Long.MAX_VALUE) long before,
            PageVisitor visitor,
            Model model) {
        visitor.require("s3:GetObject", target.bucket(), target.key(), target.version());
        Bucket bucket = buckets.require(target.bucket());
        StoredObject object = find(target);
        visitor.require("s3:GetObject", object, target.version());
        List<Blob> blobs = !visitor.hasRole()
                ? List.of()
                : catalog.blobs().partsFrom(object.contentOwner(), firstPart, PARTS_PER_PAGE + 1);
        model.addAttribute("bucket", bucket);
        model.addAttribute("view", FolderView.holding(target.bucket(), target.key()));
        model.addAttribute("object", object);
        model.addAttribute("named", target.version() != null);
        model.addAttribute("metadata", shownMetadata(target, object, visitor));
        model.addAttribute("locks", locks);
        model.addAttribute("ciphers", ciphers);
        model.addAttribute(
                "layouts",
                blobs.stream()
                        .limit(PARTS_PER_PAGE)
                        .map(blob -> ShardLayout.of(blob, cluster.view()))
                        .toList());
        model.addAttribute(
                "next", blobs.size() > PARTS_PER_PAGE ? blobs.getLast().part() : null);
        if (BucketVersioning.of(bucket).isVersioned()
                && visitor.mayList("s3:ListBucketVersions", target.bucket(), target.key(), true)) {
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

    /** Without the store's own entries, such as the wrapped key and the ACL. */
    private static Map<String, String> shownMetadata(KeyTarget target, StoredObject object, PageVisitor visitor) {
        Map<String, String> shown = new TreeMap<>(VersionLock.NONE.storedIn(object.metadata()));
        shown.keySet().removeIf(name -> name.startsWith("cutset-"));
        if (!visitor.maySeeTags(object, target.version())) {
            shown.remove(StoredTags.METADATA_KEY);
        }
        return shown;
    }

    @GetMapping("/delete")
    @OpenToUsers
    ModelAndView askToDelete(KeyTarget target, @RequestParam MultiValueMap<String, String> query, PageVisitor visitor) {
        visitor.require("s3:DeleteObject", target.bucket(), target.key(), target.version());
        return questionToDelete(target, find(target), query, visitor).ask();
    }

    @PostMapping("/delete")
    @OpenToUsers
    ModelAndView delete(
            KeyTarget target,
            @RequestParam MultiValueMap<String, String> form,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        visitor.require("s3:DeleteObject", target.bucket(), target.key(), target.version());
        StoredObject object = find(target);
        ConfirmQuestion question = questionToDelete(target, object, form, visitor);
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
            KeyTarget target, StoredObject object, MultiValueMap<String, String> query, PageVisitor visitor) {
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
        List<String> locked = locks.of(object, visitor);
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
    @OpenToUsers
    ModelAndView askToRestore(KeyTarget target, PageVisitor visitor) {
        return questionToRestore(target, restorable(target, visitor), current(target))
                .ask();
    }

    @PostMapping("/restore")
    @OpenToUsers
    ModelAndView restore(
            KeyTarget target,
            @RequestParam(required = false) @Nullable String terms,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        StoredObject version = restorable(target, visitor);
        StoredObject current = current(target);
        return questionToRestore(target, version, current)
                .obey(terms, pageOf(target), redirect, () -> copy(version, current, visitor));
    }

    /** It takes the rights of a copy. */
    private StoredObject restorable(KeyTarget target, PageVisitor visitor) {
        visitor.require("s3:GetObject", target.bucket(), target.key(), target.version());
        visitor.require("s3:PutObject", target.bucket(), target.key(), null);
        StoredObject version = store.require(target.bucket(), target.key(), target.version());
        visitor.require("s3:GetObject", version, target.version());
        return ciphers.requireReadable(version);
    }

    private PageNotice copy(StoredObject version, @Nullable StoredObject current, PageVisitor visitor) {
        Map<String, String> metadata = new HashMap<>(version.metadata());
        metadata.keySet().removeAll(ObjectPermissions.entriesIn(metadata).keySet());
        metadata.putAll(permissions.ofNewObject(
                buckets.require(version.bucket()), visitor.guestFor(version.bucket(), version.key()), null));
        try {
            restores.restore(version.withMetadata(metadata, version.modified()), still(current));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new PageNotice(StatusTone.GOOD, "Restored " + version.key(), "");
    }

    private ConfirmQuestion questionToRestore(KeyTarget target, StoredObject version, @Nullable StoredObject current) {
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
                        "The copy has the metadata and tags of that version, but not its lock or its ACL. It is encrypted if that version is, or as the bucket’s default says.",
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
