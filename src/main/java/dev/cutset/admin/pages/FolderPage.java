package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.CodeSpec;
import dev.cutset.maintenance.BulkDeletions;
import dev.cutset.maintenance.recode.CodeCensus;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyListing;
import java.util.Optional;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;

/** A bucket: what it holds, how that is protected, and one page of a folder. */
@Controller
record FolderPage(
        Buckets buckets,
        KeyListing keys,
        PlannerAnswers planning,
        CodeCensus census,
        Recodes recodes,
        BulkDeletions deletions,
        LockLabels locks,
        CipherLabels ciphers,
        Catalog catalog,
        Cluster cluster) {

    @GetMapping("/buckets/{name}")
    @OpenToUsers
    String browse(
            @PathVariable String name,
            @RequestParam MultiValueMap<String, String> query,
            PageVisitor visitor,
            Model model) {
        Bucket bucket = buckets.require(name);
        FolderView view = FolderView.of(name, query);
        model.addAttribute("bucket", bucket);
        model.addAttribute("view", view);
        String listing = view.deleted() ? "s3:ListBucketVersions" : "s3:ListBucket";
        if (!visitor.mayList(listing, name, view.folder(), view.below())) {
            if (!visitor.sees(bucket)) {
                throw PageVisitor.refusal(listing, name);
            }
            return "closed-folder";
        }
        model.addAttribute("versioned", BucketVersioning.of(bucket).isVersioned());
        model.addAttribute("description", planning.describe(bucket));
        model.addAttribute("outlastsZone", cluster.view().outlastsZone(bucket.code()));
        model.addAttribute("otherCodes", otherCodes(bucket).orElse(null));
        model.addAttribute("usage", catalog.objects().usage(name));
        model.addAttribute("recode", recodes.progress(name).orElse(null));
        model.addAttribute("deletion", deletions.progress(name).orElse(null));
        model.addAttribute("listed", FolderListing.of(view, keys));
        model.addAttribute("locks", locks);
        model.addAttribute("ciphers", ciphers);
        return "bucket";
    }

    /** The bucket's code speaks only for new objects. This speaks for those that are stored. */
    private Optional<PageNotice> otherCodes(Bucket bucket) {
        CodeCensus.OutdatedBlobs outdated = census.recent(bucket);
        if (outdated.codes().isEmpty()) {
            return outdated.complete()
                    ? Optional.empty()
                    : Optional.of(
                            new PageNotice(
                                    StatusTone.INFO,
                                    "It is too large to count by code.",
                                    "What was stored before a change of code keeps the earlier one until a recode has finished."));
        }
        int survived = outdated.codes().stream()
                .mapToInt(code -> code.n() - code.k())
                .min()
                .orElseThrow();
        return Optional.of(new PageNotice(
                survived < bucket.code().n() - bucket.code().k() ? StatusTone.WARN : StatusTone.INFO,
                (outdated.complete() ? "" : "At least ") + DisplayFormat.bytes(outdated.bytes())
                        + " are still stored in "
                        + DisplayFormat.few(outdated.codes().stream()
                                .map(CodeSpec::toString)
                                .toList()) + ",",
                "where the least protected survive " + DisplayFormat.count(survived, "failed backend")
                        + ". A recode rewrites them."));
    }
}
