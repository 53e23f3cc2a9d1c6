package dev.cutset.catalog.entry;

/**
 * The ledger's figures, in bytes of payload.
 *
 * @param moved what helpers sent and newcomers exchanged, failed attempts included; counted
 * @param bound the cut-set bound
 * @param reedSolomon k·L, what a conventional store downloads
 * @param rebuilt h·L; counted
 * @param diskRead what helpers read from their disks; counted
 * @param forwarded rebuilt shards sent on from the place of repair to their backends; counted
 */
public record LedgerFigures(long moved, long bound, long reedSolomon, long rebuilt, long diskRead, long forwarded) {
    public static final LedgerFigures NONE = new LedgerFigures(0, 0, 0, 0, 0, 0);

    public LedgerFigures plus(LedgerFigures other) {
        return new LedgerFigures(
                moved + other.moved,
                bound + other.bound,
                reedSolomon + other.reedSolomon,
                rebuilt + other.rebuilt,
                diskRead + other.diskRead,
                forwarded + other.forwarded);
    }
}
