package dev.cutset.coding;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The name of a code. {@link Code#of} says whether such a code exists.
 *
 * @param n shards in a stripe
 * @param k how many of them are plain data; any k give all the rest
 * @param d helpers in a repair
 * @param h lost shards that one repair rebuilds at the bound
 * @param also further promises; their order is part of a {@code cooperative} code
 * @param fold the shorter length whose sub-packetization a folded code has
 * @param only the one set of shards that a {@code cooperative} code repairs at the bound; empty for all sets
 */
public record CodeSpec(
        String family,
        int n,
        int k,
        int d,
        int h,
        List<Promise> also,
        @Nullable Integer fold,
        List<Integer> only) {
    public static final String REED_SOLOMON = "reed-solomon";

    private static final int MAX_TEXT_LENGTH = 2048;
    private static final Pattern TEXT = Pattern.compile("(?<family>[a-z-]{1,32})\\((?<nkdh>[0-9,]+)"
            + "(?:;also=(?<also>[0-9:,]+))?(?:;fold=(?<fold>[0-9]+))?(?:;only=(?<only>[0-9,]+))?\\)");

    public CodeSpec {
        also = List.copyOf(also);
        only = ShardIndexes.sorted(only);
    }

    public static CodeSpec of(String family, int n, int k, int d, int h) {
        return new CodeSpec(family, n, k, d, h, List.of(), null, List.of());
    }

    public static CodeSpec reedSolomon(int n, int k) {
        return of(REED_SOLOMON, n, k, k, 1);
    }

    /** (h, d), then the further promises. */
    public List<Promise> promises() {
        List<Promise> promises = new ArrayList<>(also);
        promises.addFirst(new Promise(h, d));
        return List.copyOf(promises);
    }

    /**
     * Reads exactly what {@link #toString} writes.
     *
     * @throws InvalidCodeException on any other text
     */
    public static CodeSpec parse(String text) {
        Matcher parts = TEXT.matcher(text);
        if (text.length() > MAX_TEXT_LENGTH || !parts.matches()) {
            throw unreadable();
        }
        try {
            List<Integer> sizes = ShardIndexes.split(parts.group("nkdh"));
            String also = parts.group("also");
            String fold = parts.group("fold");
            String only = parts.group("only");
            if (sizes.size() != 4) {
                throw unreadable();
            }
            CodeSpec spec = new CodeSpec(
                    parts.group("family"),
                    sizes.get(0),
                    sizes.get(1),
                    sizes.get(2),
                    sizes.get(3),
                    also == null
                            ? List.of()
                            : Arrays.stream(also.split(",", -1))
                                    .map(CodeSpec::promise)
                                    .toList(),
                    fold == null ? null : Integer.valueOf(fold),
                    only == null ? List.of() : ShardIndexes.split(only));
            if (!spec.toString().equals(text)) {
                throw unreadable();
            }
            return spec;
        } catch (NumberFormatException e) {
            throw unreadable();
        }
    }

    private static Promise promise(String text) {
        String[] halves = text.split(":", -1);
        if (halves.length != 2) {
            throw unreadable();
        }
        return new Promise(Integer.parseInt(halves[0]), Integer.parseInt(halves[1]));
    }

    private static InvalidCodeException unreadable() {
        return new InvalidCodeException("not the name of a code, which looks like grouped(6,4,5,1)");
    }

    /** Part of the storage format: {@code family(n,k,d,h;also=h:d,h:d;fold=f;only=i,j)}, without the unused parts. */
    @Override
    public String toString() {
        String further = also.stream().map(p -> p.h() + ":" + p.d()).collect(Collectors.joining(","));
        return family + "(" + ShardIndexes.join(List.of(n, k, d, h))
                + (also.isEmpty() ? "" : ";also=" + further)
                + (fold == null ? "" : ";fold=" + fold)
                + (only.isEmpty() ? "" : ";only=" + ShardIndexes.join(only))
                + ")";
    }
}
