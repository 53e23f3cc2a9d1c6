package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.coding.Bound;
import dev.cutset.coding.RepairModel;

/** The cut-set bound of one repair as a fraction, in letters and with its numbers filled in. */
record BoundFormula(String model, Fraction letters, Fraction numbers, double shards, long bytes) {
    /** @param below empty if there is nothing to divide by */
    record Fraction(String above, String below) {}

    static BoundFormula of(LedgerRow repair) {
        LedgerRow.BoundTerms used = repair.bound();
        var bound = new Bound(used.model(), repair.code().k(), used.h(), used.d(), used.t());
        Fraction letters = lettersOf(bound);
        return new BoundFormula(
                bound.model() == RepairModel.COOPERATIVE ? "cooperative" : "centralized",
                letters,
                new Fraction(fillIn(letters.above(), bound, repair), fillIn(letters.below(), bound, repair)),
                bound.shards(),
                bound.bytes(repair.shardBytes()));
    }

    private static Fraction lettersOf(Bound bound) {
        if (bound.model() == RepairModel.COOPERATIVE) {
            return new Fraction("h · (d + h − 1) · L", "d + h − k");
        }
        if (bound.numerator() < (long) bound.h() * (bound.d() + 2L * bound.t())) {
            // With so many losses, decoding is the optimum.
            return new Fraction(bound.t() == 0 ? "k · L" : "(k + 2 · t) · L", "");
        }
        return new Fraction(bound.t() == 0 ? "h · d · L" : "h · (d + 2 · t) · L", "d + h − k");
    }

    private static String fillIn(String letters, Bound bound, LedgerRow repair) {
        return letters.replace("h", Integer.toString(bound.h()))
                .replace("d", Integer.toString(bound.d()))
                .replace("k", Integer.toString(bound.k()))
                .replace("t", Integer.toString(bound.t()))
                .replace("L", DisplayFormat.bytes(repair.shardBytes()));
    }
}
