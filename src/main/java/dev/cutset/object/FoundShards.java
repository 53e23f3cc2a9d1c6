package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.StandInCodes;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;

/**
 * Shards of one blob that were found on the backends, with their footers. Recovery, merging and the administrator's
 * import all turn such a find into catalog entries in this one way.
 */
public final class FoundShards {
    private final Map<Slot, Footer> footers = new LinkedHashMap<>();

    public void add(Slot slot, Footer footer) {
        footers.put(slot, footer);
    }

    public void retainAll(Collection<Slot> slots) {
        footers.keySet().retainAll(slots);
    }

    /** The first one's, or rather one that agrees with it and is from write time: a rebuilt shard's has no sequence. */
    public Optional<Footer> footer() {
        return footers.values().stream()
                .findFirst()
                .map(first -> footers.values().stream()
                        .filter(other ->
                                other.sequence() > 0 && other.checksums().equals(first.checksums()))
                        .findFirst()
                        .orElse(first));
    }

    /** Those that have these checksums and a wanted index: at most one for an index, and one on a disk. */
    public List<Slot> choose(List<Integer> checksums, IntPredicate wantedIndex, Collection<Integer> usedDisks) {
        List<Slot> chosen = new ArrayList<>();
        footers.forEach((slot, footer) -> {
            if (footer.checksums().equals(checksums)
                    && wantedIndex.test(slot.index())
                    && !usedDisks.contains(slot.disk())
                    && chosen.stream().noneMatch(slot::clashesWith)) {
                chosen.add(slot);
            }
        });
        return chosen;
    }

    /** The blob that they make, however few they are; empty if no footer could be read. */
    public Optional<Blob> blob(Catalog catalog) {
        return footer().map(footer -> {
            CodeSpec code = footer.geometry().code().spec();
            Optional<CodeSpec> wanted = catalog.buckets()
                    .find(footer.label().bucket())
                    .map(Bucket::code)
                    .filter(other -> !other.equals(code));
            boolean small = wanted.filter(
                            other -> Geometry.of(other, footer.geometry().size())
                                    .code()
                                    .spec()
                                    .equals(code))
                    .isPresent();
            boolean standIn = !small
                    && wanted.filter(other -> StandInCodes.mayStandIn(code, other))
                            .isPresent();
            return Blob.of(footer, small, choose(footer.checksums(), _ -> true, List.of()))
                    .withStandIn(standIn);
        });
    }
}
