package dev.cutset.admin.pages;

import dev.cutset.access.BucketPermissions;
import dev.cutset.access.Identity;
import dev.cutset.access.PublicAccessBlock;
import dev.cutset.access.RequestedAcl;
import dev.cutset.access.Users;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Who may use a bucket: its owner, its policy, its ACL, and the block that keeps those from making it public. */
@Controller
@RequestMapping("/buckets/{name}/access")
record BucketAccessPage(Buckets buckets, BucketPermissions permissions, Users users) {
    private static final SettingsTab TAB = SettingsTab.ACCESS;
    private static final String READ_POLICY = "s3:GetBucketPolicy";
    private static final String READ_ACL = "s3:GetBucketAcl";
    private static final String READ_BLOCK = "s3:GetBucketPublicAccessBlock";
    private static final PublicAccessBlock FULL_BLOCK = new PublicAccessBlock(true, true, true, true);
    private static final PublicAccessBlock NO_BLOCK = new PublicAccessBlock(false, false, false, false);

    @GetMapping
    @OpenToUsers({READ_POLICY, READ_ACL, READ_BLOCK})
    ModelAndView show(@PathVariable String name, PageVisitor visitor) {
        Bucket bucket = buckets.require(name);
        String owner = BucketPermissions.ownerOf(bucket);
        PublicAccessBlock block =
                bucket.get(BucketPermissions.PUBLIC_ACCESS_BLOCK).orElse(NO_BLOCK);
        return TAB.pageOf(bucket)
                .addObject("owner", owner)
                .addObject("rootId", Identity.ROOT_ID)
                .addObject("users", visitor.isAdministrator() ? users.list() : List.of())
                .addObject("policy", policyOf(bucket))
                .addObject(
                        "grants",
                        BucketPermissions.aclOf(bucket).grants().stream()
                                .filter(grant -> !grant.grantee().equals(owner))
                                .toList())
                .addObject("fullyBlocked", block.equals(FULL_BLOCK))
                .addObject("blocked", !block.equals(NO_BLOCK));
    }

    @PostMapping("/public")
    @OpenToUsers({READ_POLICY, READ_ACL, READ_BLOCK, "s3:PutBucketPolicy"})
    ModelAndView publish(
            @PathVariable String name,
            @RequestParam Map<String, String> form,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        var typed = new FormFields(form);
        String prefix = form.getOrDefault("prefix", "");
        var question = new ConfirmQuestion(
                "Make " + name + "/" + prefix + " public?",
                new PageNotice(
                        StatusTone.BAD,
                        "Anyone who reaches the S3 port could download "
                                + (prefix.isEmpty()
                                        ? "every object,"
                                        : "every object whose key starts with " + prefix + ","),
                        "with no keys, now and later."),
                "They would have to know its key, since this allows no listing. A Deny in the policy still holds.",
                "Make it public",
                TAB.addressIn(name));
        return FormAttempt.orBackTo(
                () -> show(name, visitor),
                typed,
                () -> question.carrying(FormAttempt.resending(typed, "prefix"))
                        .whenConfirmed(form.get(ConfirmQuestion.TERMS), () -> {
                            buckets.change(
                                    name,
                                    bucket -> withPolicy(
                                            bucket,
                                            PolicyDrafts.withPublicReading(
                                                    bucket.get(BucketPermissions.POLICY)
                                                            .orElse(null),
                                                    name,
                                                    prefix)));
                            return TAB.done(name, "Added public downloads to the policy.", redirect);
                        }));
    }

    /** @param form its field {@code edited} is a digest of the policy that the page showed */
    @PostMapping("/policy")
    @OpenToUsers({READ_POLICY, READ_ACL, READ_BLOCK, "s3:PutBucketPolicy"})
    ModelAndView setPolicy(
            @PathVariable String name,
            @RequestParam Map<String, String> form,
            PageVisitor visitor,
            RedirectAttributes redirect) {
        var typed = new FormFields(form);
        String document = typed.text("document");
        return FormAttempt.orBackTo(() -> show(name, visitor), typed, () -> {
            if (document.isEmpty()) {
                visitor.require("s3:DeleteBucketPolicy", name);
            }
            buckets.change(name, bucket -> {
                if (!DisplayFormat.anchor(policyOf(bucket)).equals(typed.text("edited"))
                        && !policyOf(bucket).equals(document)) {
                    throw new BadInputException(
                            "The policy was changed while you edited it. Open this page in another tab to see how, or save again to replace it.");
                }
                return withPolicy(bucket, document);
            });
            return new ModelAndView(
                    TAB.done(name, document.isEmpty() ? "Removed the policy." : "Saved the policy.", redirect));
        });
    }

    @PostMapping("/block")
    @OpenToUsers("s3:PutBucketPublicAccessBlock")
    ModelAndView setBlock(
            @PathVariable String name,
            @RequestParam boolean blocked,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        if (blocked) {
            buckets.set(name, BucketPermissions.PUBLIC_ACCESS_BLOCK, FULL_BLOCK);
            return new ModelAndView(TAB.done(name, "Blocked all public access.", redirect));
        }
        return questionToLift(buckets.require(name)).whenConfirmed(terms, () -> {
            buckets.set(name, BucketPermissions.PUBLIC_ACCESS_BLOCK, null);
            return TAB.done(name, "Lifted the block.", redirect);
        });
    }

    /** It is asked even of a private bucket, whose objects may have public ACLs. */
    private static ConfirmQuestion questionToLift(Bucket bucket) {
        boolean opens = BucketPermissions.isPublic(bucket.with(BucketPermissions.PUBLIC_ACCESS_BLOCK, null));
        return new ConfirmQuestion(
                        "Lift the block on " + bucket.name() + "?",
                        opens
                                ? new PageNotice(
                                        StatusTone.BAD,
                                        "The bucket would be public at once.",
                                        "Its policy or its ACL lets in anyone who reaches the S3 port.")
                                : new PageNotice(
                                        StatusTone.WARN, "Neither its policy nor its own ACL makes it public.", ""),
                        "Any object that has a public ACL of its own would be public too.",
                        "Lift the block",
                        TAB.addressIn(bucket.name()))
                .restingOn(policyOf(bucket), BucketPermissions.aclOf(bucket))
                .carrying(Map.of("blocked", List.of("false")));
    }

    @PostMapping("/private-acl")
    @OpenToUsers("s3:PutBucketAcl")
    String removeGrants(@PathVariable String name, RedirectAttributes redirect) {
        buckets.change(name, bucket -> permissions.withAcl(bucket, RequestedAcl.CannedAcl.PRIVATE));
        return TAB.done(name, "Removed all grants but the owner's.", redirect);
    }

    @PostMapping("/owner")
    String setOwner(@PathVariable String name, @RequestParam String owner, RedirectAttributes redirect) {
        buckets.change(name, bucket -> permissions.withOwner(bucket, owner));
        return TAB.done(name, "Saved the owner.", redirect);
    }

    private static String policyOf(Bucket bucket) {
        return bucket.get(BucketPermissions.POLICY).map(PolicyDocument::text).orElse("");
    }

    private static Bucket withPolicy(Bucket bucket, String document) {
        return BucketPermissions.withPolicy(
                bucket, document.isEmpty() ? null : PolicyDocument.parseForBucket(bucket.name(), document));
    }
}
