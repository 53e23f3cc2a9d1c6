package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.LedgerRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.util.StringUtils;

/** Spells out the ledger's reasons for a repair that failed, or moved more than the bound. */
final class ExcessExplanations {
    private static final Map<String, String> MEANINGS = Map.of(
            "small object", "It is too small to cut into sub-chunks, so it is stored and repaired as Reed-Solomon.",
            "helper away", "A helper that the code counts on could not be reached, so the others sent more.",
            "more losses than promised", "The code meets the bound for fewer lost shards than this. A larger h would.",
            "folded code", "Folding keeps l small, at the price of some helpers sending their whole shards.",
            "loss outside promises", "The code meets the bound for other shards than the ones that were lost.",
            "damaged helpers", "Too few shards were whole, so each stripe was decoded from whichever slices were good.",
            "retry", "An attempt broke off, and the bytes that it had moved still count.",
            "wrong bytes", "A rebuilt shard failed its checksum, so more helpers were asked, to find out who lied.",
            "node too small",
                    "A node's heap cannot hold this code's plans, so k whole shards were decoded. Its log says what it needs.",
            "helper cannot combine", "A backend that cannot compute beside its disk had to send all that it read.");

    private ExcessExplanations() {}

    static List<PageNotice> of(LedgerRow repair) {
        List<PageNotice> notices = new ArrayList<>();
        if (LedgerRow.OVERTAKEN.equals(repair.problem())) {
            notices.add(new PageNotice(
                    StatusTone.INFO,
                    "The object was deleted or rewritten meanwhile,",
                    "so the repair was called off. What it had moved still counts."));
        } else if (repair.failed()) {
            notices.add(new PageNotice(
                    StatusTone.BAD, "Nothing was rebuilt:", repair.problem() + ". What it moved still counts."));
        }
        for (String reason : repair.reasons()) {
            notices.add(new PageNotice(
                    StatusTone.INFO, StringUtils.capitalize(reason) + ".", MEANINGS.getOrDefault(reason, "")));
        }
        if (!repair.liars().isEmpty()) {
            notices.add(new PageNotice(
                    StatusTone.BAD,
                    DisplayFormat.list(repair.liars()) + " sent wrong bytes under valid checksums.",
                    "The shards in question were queued for repair."));
        }
        return notices;
    }
}
