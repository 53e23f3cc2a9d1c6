package dev.cutset.admin.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.StoredObject;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import org.springframework.util.MultiValueMap;

/**
 * One page of one folder of a bucket, as its address names it. Whatever leaves the page carries this along, and so
 * returns to it.
 *
 * @param prefix the folder, and perhaps the beginning of the names to list
 * @param find what the names must contain; empty to list them all
 * @param below whether the search goes into the folders below
 * @param deleted whether keys that have only older versions are listed too
 * @param after where the page begins; empty for the first
 * @param trail where the pages before it began, since keys can only be listed forwards. The first is left out.
 */
record FolderView(
        String bucket, String prefix, String find, boolean below, boolean deleted, String after, List<String> trail) {
    /** Once the trail is longer than this in an address, its oldest pages are forgotten. */
    private static final int MAX_TRAIL_CHARS = 4000;

    record FolderStep(String name, String prefix) {}

    static FolderView of(String bucket, MultiValueMap<String, String> query) {
        return new FolderView(
                bucket,
                Objects.requireNonNullElse(query.getFirst("prefix"), ""),
                Objects.requireNonNullElse(query.getFirst("find"), "").strip(),
                query.containsKey("below"),
                query.containsKey("deleted"),
                Objects.requireNonNullElse(query.getFirst("after"), ""),
                query.getOrDefault("trail", List.of()));
    }

    /** The page that a request about a key came from or, if it does not say, the first of the key's folder. */
    static FolderView around(String bucket, String key, MultiValueMap<String, String> query) {
        FolderView given = of(bucket, query);
        return given.address().contains("?") && key.startsWith(given.prefix) ? given : holding(bucket, key);
    }

    /** The first page of the folder that the key lies in. */
    static FolderView holding(String bucket, String key) {
        return new FolderView(bucket, folderOf(key), "", false, false, "", List.of());
    }

    private static String folderOf(String key) {
        return key.substring(0, key.lastIndexOf('/') + 1);
    }

    public String folder() {
        return folderOf(prefix);
    }

    /** As the list shows it. A key that is the folder itself keeps its whole name. */
    public String nameOf(String key) {
        return key.equals(folder()) ? key : key.substring(folder().length());
    }

    /** For the value of a checkbox, which a browser would send with its line breaks changed. */
    public String tokenOf(String key) {
        return Base64.getUrlEncoder().encodeToString(("/" + key.substring(folder().length())).getBytes(UTF_8));
    }

    String keyOf(String token) {
        try {
            return folder() + new String(Base64.getUrlDecoder().decode(token), UTF_8).substring(1);
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new BadInputException("The selection cannot be read. Reload the page, and select again.");
        }
    }

    public FolderView withDeleted(boolean shown) {
        return new FolderView(bucket, prefix, find, below, shown, "", List.of());
    }

    public List<FolderStep> path() {
        List<FolderStep> steps = new ArrayList<>();
        for (int start = 0, end; (end = prefix.indexOf('/', start) + 1) > 0; start = end) {
            steps.add(new FolderStep(prefix.substring(start, end), prefix.substring(0, end)));
        }
        return steps;
    }

    public FolderView inside(String innerPrefix) {
        return new FolderView(bucket, innerPrefix, "", false, deleted, "", List.of());
    }

    public FolderView next(String nextAfter) {
        List<String> longer = new ArrayList<>(trail);
        if (!after.isEmpty()) {
            longer.add(after);
        }
        while (longer.stream()
                        .mapToInt(start -> encode(start).length() + "&trail=".length())
                        .sum()
                > MAX_TRAIL_CHARS) {
            longer.removeFirst();
        }
        return new FolderView(bucket, prefix, find, below, deleted, nextAfter, longer);
    }

    public FolderView previous() {
        return trail.isEmpty()
                ? new FolderView(bucket, prefix, find, below, deleted, "", trail)
                : new FolderView(
                        bucket, prefix, find, below, deleted, trail.getLast(), trail.subList(0, trail.size() - 1));
    }

    public String address() {
        return addressOf("");
    }

    /** Of another of the bucket's routes, such as {@code /remove}, that leads back here. */
    public String addressOf(String route) {
        var query = new StringJoiner("&", "?", "").setEmptyValue("");
        BiConsumer<String, String> add = (name, value) -> {
            if (!value.isEmpty()) {
                query.add(name + "=" + encode(value));
            }
        };
        add.accept("prefix", prefix);
        add.accept("find", find);
        add.accept("below", below ? "on" : "");
        add.accept("deleted", deleted ? "on" : "");
        add.accept("after", after);
        trail.forEach(start -> add.accept("trail", start));
        return "/buckets/" + bucket + route + query;
    }

    /** Of a route about one version. */
    public String addressOf(String route, StoredObject version) {
        return addressOf(route, "key", version.key()) + "&version=" + version.versionId();
    }

    public String addressOf(String route, String name, String value) {
        String address = addressOf(route);
        return address + (address.contains("?") ? "&" : "?") + name + "=" + encode(value);
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
