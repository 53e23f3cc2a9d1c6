package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.SettingKey;
import java.util.List;
import java.util.Locale;
import java.util.UUID;

/** One import's list of problems in the catalog. It lies in pages, so that a new problem rewrites only the last. */
record ImportProblems(Catalog catalog, UUID id) {
    static final int MAX_LISTED = 10_000;

    private static final SettingKey<ProblemPage> PAGES = SettingKey.of("import-problems.", ProblemPage.class);
    private static final int PAGE_PROBLEMS = 100;

    record ProblemPage(List<ImportProblem> problems) {}

    List<ImportProblem> read() {
        return catalog.settings().members(pages()).values().stream()
                .flatMap(page -> page.problems().stream())
                .toList();
    }

    /** So many of the first are saved already. */
    void save(List<ImportProblem> all, int saved) {
        for (int page = saved / PAGE_PROBLEMS; saved < all.size() && page * PAGE_PROBLEMS < all.size(); page++) {
            SettingKey<ProblemPage> key = pages().member(String.format(Locale.ROOT, "%03d", page));
            ProblemPage content = new ProblemPage(
                    all.subList(page * PAGE_PROBLEMS, Math.min(all.size(), (page + 1) * PAGE_PROBLEMS)));
            catalog.update(transaction -> transaction.set(key, content));
        }
    }

    void forget(Transaction transaction) {
        catalog.settings().startingWith(pages().name()).forEach(transaction::remove);
    }

    private SettingKey<ProblemPage> pages() {
        return PAGES.member(id + ".");
    }
}
