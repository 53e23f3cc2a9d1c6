package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.coding.Code;
import dev.cutset.coding.PlanKey;
import dev.cutset.coding.Share;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Which sub-chunks of every stripe each helper read in a repair's last attempt. The pattern comes from the plan that the
 * ledger names; the bytes beside it were counted.
 *
 * @param shown how many of the l sub-chunks are drawn
 */
record SubChunkReads(int l, int shown, List<HelperReads> helpers) {
    private static final int MAX_SHOWN = 256;

    /** @param drawn the sub-chunks that it read, of those shown */
    record HelperReads(int shard, String backend, int read, int sent, long diskReadBytes, List<Integer> drawn) {}

    static SubChunkReads of(LedgerRow repair) {
        Code code = Code.of(repair.code());
        int shown = Math.min(code.l(), MAX_SHOWN);
        List<Share> shares = repair.bound().plan().isEmpty()
                ? List.of()
                : code.plan(PlanKey.parse(repair.bound().plan())).sites().stream()
                        .flatMap(site -> site.shares().stream())
                        .toList();
        int lastAttempt =
                repair.transfers().stream().mapToInt(Transfer::attempt).max().orElse(0);
        Map<Integer, List<Transfer>> downloads = repair.transfers().stream()
                .filter(transfer -> transfer.attempt() == lastAttempt && transfer.leg() == TransferLeg.DOWNLOAD)
                .collect(Collectors.groupingBy(Transfer::shard, TreeMap::new, Collectors.toList()));
        List<HelperReads> helpers = new ArrayList<>();
        downloads.forEach((shard, transfers) -> {
            List<Share> own =
                    shares.stream().filter(share -> share.helper() == shard).toList();
            var read = new BitSet();
            own.forEach(share -> IntStream.of(share.reads()).forEach(read::set));
            if (own.isEmpty()) {
                // Decoding stripe by stripe has no plan, and takes whole slices.
                read.set(0, code.l());
            }
            helpers.add(new HelperReads(
                    shard,
                    transfers.getFirst().from(),
                    read.cardinality(),
                    own.isEmpty()
                            ? code.l()
                            : own.stream().mapToInt(Share::sends).sum(),
                    transfers.stream().mapToLong(Transfer::diskReadBytes).sum(),
                    read.get(0, shown).stream().boxed().toList()));
        });
        return new SubChunkReads(code.l(), shown, helpers);
    }
}
