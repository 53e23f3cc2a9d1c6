package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.KeyListing;
import dev.cutset.object.KeyListing.ListedVersion;
import dev.cutset.object.KeyListing.ListingPage;
import dev.cutset.object.KeyListing.ListingQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one {@link FolderView}. A search reads names until it has a page of matches, but no more than 5,000.
 *
 * @param objects each key's latest version, which is a delete marker only if the view asks for deleted keys
 * @param next where the next page begins; null on the last
 * @param cutShort the search stopped before it had a page of matches or had read all the names
 */
record FolderListing(
        List<String> folders,
        List<StoredObject> objects,
        @Nullable String next,
        boolean cutShort) {
    private static final int ROWS = 100;
    private static final int MAX_PAGES_READ = 50;

    static FolderListing of(FolderView view, KeyListing keys) {
        String wanted = view.find().toLowerCase(Locale.ROOT);
        Predicate<String> matches =
                key -> view.nameOf(key).toLowerCase(Locale.ROOT).contains(wanted);
        List<String> folders = new ArrayList<>();
        List<StoredObject> objects = new ArrayList<>();
        String after = view.after();
        for (int pages = 0;
                after != null && pages < MAX_PAGES_READ && folders.size() + objects.size() < ROWS;
                pages++) {
            ListingPage<StoredObject> page = read(
                    new ListingQuery(view.bucket(), view.prefix(), view.below() ? "" : "/", after, ROWS), view, keys);
            page.prefixes().stream().filter(matches).forEach(folders::add);
            page.entries().stream().filter(object -> matches.test(object.key())).forEach(objects::add);
            after = page.next();
        }
        return new FolderListing(folders, objects, after, after != null && folders.size() + objects.size() < ROWS);
    }

    private static ListingPage<StoredObject> read(ListingQuery query, FolderView view, KeyListing keys) {
        if (!view.deleted()) {
            return keys.objects(query);
        }
        ListingPage<ListedVersion> page = keys.versions(query, 0);
        List<StoredObject> latest = page.entries().stream()
                .filter(ListedVersion::latest)
                .map(ListedVersion::version)
                .toList();
        return new ListingPage<>(latest, page.prefixes(), page.next());
    }

    public boolean isEmpty() {
        return folders.isEmpty() && objects.isEmpty();
    }
}
