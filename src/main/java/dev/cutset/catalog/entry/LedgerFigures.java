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
 * @param best the cut-set bound with every survivor helping, whatever the code's d; 0 for a repair by release 1
 * @param crossZone what was moved or forwarded from one zone to another; counted, and 0 for a repair by release 1
 */
public record LedgerFigures(
        long moved,
        long bound,
        long reedSolomon,
        long rebuilt,
        long diskRead,
        long forwarded,
        long best,
        long crossZone) {
    public static final LedgerFigures NONE = counted(0, 0, 0, 0);

    /** Traffic with no rebuilt shard, and so no bound, to set it against. */
    public static LedgerFigures counted(long moved, long diskRead, long forwarded, long crossZone) {
        return new LedgerFigures(moved, 0, 0, 0, diskRead, forwarded, 0, crossZone);
    }

    public LedgerFigures plus(LedgerFigures other) {
        return new LedgerFigures(
                moved + other.moved,
                bound + other.bound,
                reedSolomon + other.reedSolomon,
                rebuilt + other.rebuilt,
                diskRead + other.diskRead,
                forwarded + other.forwarded,
                best + other.best,
                crossZone + other.crossZone);
    }
}
