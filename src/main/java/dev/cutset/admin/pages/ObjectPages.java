package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.admin.view.ShardLayout;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.Cluster;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyListing;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** A bucket's objects, and one object's shards. A key travels in the query, where no browser or proxy tidies it. */
@Controller
@RequestMapping("/buckets/{name}")
record ObjectPages(
        Buckets buckets,
        KeyListing listing,
        ObjectStore store,
        PlannerAnswers planning,
        Recodes recodes,
        Catalog catalog,
        Cluster cluster) {
    private static final int OBJECTS_PER_PAGE = 100;
    private static final int PARTS_PER_PAGE = 20;

    record Folder(String name, String prefix) {}

    @GetMapping
    String browse(
            @PathVariable String name,
            @RequestParam(defaultValue = "") String prefix,
            @RequestParam(defaultValue = "") String after,
            Model model) {
        Bucket bucket = buckets.require(name);
        model.addAttribute("bucket", bucket);
        model.addAttribute("description", planning.describe(bucket));
        model.addAttribute("outlastsZone", cluster.view().outlastsZone(bucket.code()));
        model.addAttribute("usage", catalog.objects().usage(name));
        model.addAttribute("recode", recodes.progress(name).orElse(null));
        model.addAttribute("prefix", prefix);
        model.addAttribute("folder", folderOf(prefix));
        model.addAttribute("path", foldersOf(prefix));
        model.addAttribute(
                "listed", listing.objects(new KeyListing.ListingQuery(name, prefix, "/", after, OBJECTS_PER_PAGE)));
        return "bucket";
    }

    @GetMapping("/object")
    String show(
            @PathVariable String name,
            @RequestParam String key,
            @RequestParam(defaultValue = "0") int firstPart,
            Model model) {
        StoredObject object = store.require(name, key);
        List<Blob> blobs = catalog.blobs().partsFrom(object.contentOwner(), firstPart, PARTS_PER_PAGE + 1);
        model.addAttribute("bucket", buckets.require(name));
        model.addAttribute("object", object);
        model.addAttribute("metadata", new TreeMap<>(object.metadata()));
        model.addAttribute("path", foldersOf(key));
        model.addAttribute("folder", folderOf(key));
        model.addAttribute(
                "layouts",
                blobs.stream()
                        .limit(PARTS_PER_PAGE)
                        .map(blob -> ShardLayout.of(blob, cluster.view()))
                        .toList());
        model.addAttribute(
                "next", blobs.size() > PARTS_PER_PAGE ? blobs.getLast().part() : null);
        return "object";
    }

    @GetMapping("/object/delete")
    ModelAndView askToDelete(@PathVariable String name, @RequestParam String key) {
        StoredObject object = store.require(name, key);
        return new ConfirmQuestion(
                        "Delete " + key + "?",
                        new PageNotice(
                                StatusTone.BAD,
                                "Its " + DisplayFormat.bytes(object.size()) + " would be gone for good.",
                                ""),
                        "Cutset keeps no earlier versions.",
                        "Delete",
                        folderPage(name, key))
                .ask();
    }

    @PostMapping("/object/delete")
    String delete(@PathVariable String name, @RequestParam String key, RedirectAttributes redirect) {
        PageNotice outcome = store.delete(name, key, Precondition.NONE)
                ? new PageNotice(StatusTone.GOOD, "Deleted " + key, "")
                : new PageNotice(StatusTone.INFO, key + " was gone already.", "");
        return outcome.showOn(folderPage(name, key), redirect);
    }

    private static String folderPage(String bucket, String key) {
        String folder = folderOf(key);
        return "/buckets/" + bucket
                + (folder.isEmpty()
                        ? ""
                        : "?prefix="
                                + URLEncoder.encode(folder, StandardCharsets.UTF_8)
                                        .replace("+", "%20"));
    }

    private static String folderOf(String key) {
        return key.substring(0, key.lastIndexOf('/') + 1);
    }

    private static List<Folder> foldersOf(String key) {
        List<Folder> folders = new ArrayList<>();
        for (int start = 0, slash = key.indexOf('/'); slash >= 0; start = slash + 1, slash = key.indexOf('/', start)) {
            folders.add(new Folder(key.substring(start, slash + 1), key.substring(0, slash + 1)));
        }
        return folders;
    }
}
