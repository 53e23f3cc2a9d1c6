package dev.cutset.admin.api;

import dev.cutset.catalog.entry.LedgerFigures;

/** The ledger's figures, wherever they appear in an answer. */
record FiguresJson(
        long movedBytes,
        long boundBytes,
        long reedSolomonBytes,
        long rebuiltBytes,
        long diskReadBytes,
        long forwardedBytes,
        long bestBytes,
        long crossZoneBytes) {

    static FiguresJson of(LedgerFigures figures) {
        return new FiguresJson(
                figures.moved(),
                figures.bound(),
                figures.reedSolomon(),
                figures.rebuilt(),
                figures.diskRead(),
                figures.forwarded(),
                figures.best(),
                figures.crossZone());
    }
}
