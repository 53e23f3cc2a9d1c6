package dev.cutset.coding;

import dev.cutset.coding.PlanSearch.PlanCandidate;
import dev.cutset.coding.algebra.SingularException;
import dev.cutset.coding.family.Construction;
import dev.cutset.coding.family.Family;
import dev.cutset.coding.family.Subsets;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * An MDS array code: a stripe is n shards of l sub-chunks, the first k of them plain data, and any k give the rest.
 *
 * {@snippet :
 * Code code = Code.of(CodeSpec.of("grouped", 6, 4, 5, 1));
 * code.encoder().run(Kernels.best(), data, parity, width);
 *
 * RepairPlan plan = code.cheapest(List.of(2), List.of(0, 1, 3, 4, 5), RepairModel.CENTRALIZED);
 * Site site = plan.sites().getFirst();
 * MemorySegment[] downloads = fetch(site.shares()); // half a shard from each of five helpers
 * site.solve().run(Kernels.best(), downloads, rebuilt, width);
 * }
 *
 * <p>Programs and plans are compiled on first use and cached. Everything here is safe to share between threads.
 */
public final class Code {
    private record DecodeCacheKey(CodeSpec spec, List<Integer> sources, List<Integer> wanted) {}

    private record PredictCacheKey(CodeSpec spec, PlanKey key, List<Integer> trusted) {}

    private record PlanCacheKey(CodeSpec spec, PlanKey key) {}

    private record LossCacheKey(CodeSpec spec, List<Integer> lost, List<Integer> available, RepairModel model) {}

    private static final RecentlyUsed<CodeSpec, Code> CODES = RecentlyUsed.upTo(256);
    private static final CompileCache<Record, Program> PROGRAMS = new CompileCache<>(Program::heapBytes);
    private static final CompileCache<PlanCacheKey, RepairPlan> PLANS = new CompileCache<>(RepairPlan::heapBytes);
    private static final CompileCache<PlanCacheKey, Optional<PlanKey>> TRIMMED_KEYS = new CompileCache<>(_ -> 1 << 16);
    private static final RecentlyUsed<LossCacheKey, PlanKey> CHOICES = RecentlyUsed.upTo(4096);

    private final CodeSpec spec;
    private final Construction construction;
    private final DecodeCacheKey encoding;

    Code(CodeSpec spec, Construction construction) {
        this.spec = spec;
        this.construction = construction;
        List<Integer> shards = IntStream.range(0, spec.n()).boxed().toList();
        encoding = new DecodeCacheKey(spec, shards.subList(0, spec.k()), shards.subList(spec.k(), spec.n()));
    }

    /**
     * Checks the parameters, which takes microseconds whatever they are.
     *
     * @throws InvalidCodeException unless they give an MDS code that is small enough to store and to decode
     */
    public static Code of(CodeSpec spec) {
        Code known = CODES.get(spec);
        return known != null ? known : CODES.putIfAbsent(spec, new Code(spec, Family.construct(spec)));
    }

    public CodeSpec spec() {
        return spec;
    }

    public int n() {
        return spec.n();
    }

    public int k() {
        return spec.k();
    }

    /** The sub-packetization: sub-chunks in one shard of a stripe. */
    public int l() {
        return construction.l();
    }

    /**
     * Sets of shards that are best kept where they fail together, since several of one set are rebuilt at the bound. Most
     * families have none.
     */
    public List<List<Integer>> groups() {
        return construction.groups();
    }

    /** About the most heap that compiling one of its programs or plans takes. */
    public long compileHeapBytes() {
        return construction.terms() * CompileCache.BYTES_PER_TERM;
    }

    /** From the k data shards to the n − k parity shards. */
    public Program encoder() {
        return program(encoding);
    }

    /** From k whole shards to the wanted ones, both in the order given. A wanted source is copied. */
    public Program decoder(List<Integer> sources, List<Integer> wanted) {
        ShardIndexes.requireDistinctShards(n(), sources, List.of());
        ShardIndexes.requireDistinctShards(n(), wanted, List.of());
        if (sources.size() != k()) {
            throw new IllegalArgumentException("decoding takes k = " + k() + " shards, not " + sources.size());
        }
        return program(new DecodeCacheKey(spec, List.copyOf(sources), List.copyOf(wanted)));
    }

    private Program program(DecodeCacheKey job) {
        return PROGRAMS.get(
                job, construction.terms(), () -> WholeShardDecoding.compile(construction, job.sources(), job.wanted()));
    }

    /**
     * The plan that moves least, given the good shards that can be reached. A centralized plan is never dearer than k
     * shards. Where the code has no cooperative plan for the case, the answer is the cheapest centralized one.
     */
    public RepairPlan cheapest(List<Integer> lost, List<Integer> available, RepairModel model) {
        requireRepairable(lost, available);
        LossCacheKey loss = new LossCacheKey(spec, ShardIndexes.sorted(lost), ShardIndexes.sorted(available), model);
        PlanKey chosen = CHOICES.get(loss);
        if (chosen != null) {
            return plan(chosen);
        }
        RepairPlan plan = new PlanSearch(construction, loss.lost(), loss.available())
                .cheapestFirst(spec.promises(), model).stream()
                        .map(PlanCandidate::key)
                        .flatMap(
                                key -> (key.strategy().equals(PlanKey.STEPWISE) ? attempt(key) : Optional.of(plan(key)))
                                        .stream())
                        .findFirst()
                        .orElseThrow();
        CHOICES.putIfAbsent(loss, plan.key());
        return plan;
    }

    /** Outside its promises, a code's stages may leave too much unknown, or cost too much. Only deriving them tells. */
    private Optional<RepairPlan> attempt(PlanKey key) {
        try {
            return TRIMMED_KEYS
                    .get(new PlanCacheKey(spec, key), construction.terms(), () -> PlanSearch.trim(construction, key))
                    .map(this::plan)
                    .filter(plan -> plan.sentSubChunks() < (long) k() * l());
        } catch (IllegalArgumentException e) {
            if (e.getCause() instanceof SingularException) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** What the code costs, predicted in milliseconds without compiling anything. */
    public Forecast forecast() {
        return Forecast.of(construction, spec.promises());
    }

    /**
     * The plan that a key names, exactly as the process that made the key has it.
     *
     * @throws IllegalArgumentException if the key names no plan of this code
     */
    public RepairPlan plan(PlanKey key) {
        return PLANS.get(
                new PlanCacheKey(spec, key), construction.terms(), new PlanCompiler(spec, construction, key)::compile);
    }

    /**
     * A repair that withstands t helpers that send wrong bytes, from the first d + 2t of those available, with the
     * largest d that allows. Empty if there are too few, or the code has no repair at the bound for this loss.
     */
    public Optional<CheckedRepair> checked(List<Integer> lost, List<Integer> available, int t) {
        requireRepairable(lost, available);
        if (t < 1) {
            throw new IllegalArgumentException("a checked repair allows for at least 1 liar, not " + t);
        }
        List<Integer> shards = ShardIndexes.sorted(lost);
        List<Integer> helpers = ShardIndexes.sorted(available);
        if (t > 9 || helpers.size() - 2 * t < k() || construction.isFolded()) {
            return Optional.empty();
        }
        return construction
                .mostHelpers(shards, helpers.subList(0, helpers.size() - 2 * t))
                .filter(trusted ->
                        trusted.size() > k() || spec.promises().stream().anyMatch(p -> p.d() == k()))
                .map(trusted -> helpers.subList(0, trusted.size() + 2 * t))
                .filter(contacted -> Subsets.count(contacted.size(), t) <= CheckedRepair.MAX_SUSPECT_SETS)
                .map(contacted -> new PlanKey(shards, contacted, RepairModel.CENTRALIZED, PlanKey.CHECKED + t))
                .map(key -> new CheckedRepair(this, plan(key)));
    }

    Program predictor(PlanKey key, List<Integer> trusted) {
        return PROGRAMS.get(
                new PredictCacheKey(spec, key, trusted),
                construction.terms(),
                () -> CheckedRepair.predictor(construction, key, trusted));
    }

    private void requireRepairable(List<Integer> lost, List<Integer> available) {
        ShardIndexes.requireDistinctShards(n(), lost, available);
        if (lost.isEmpty()) {
            throw new IllegalArgumentException("nothing is lost");
        }
        if (available.size() < k()) {
            throw new IllegalArgumentException("a repair needs k = " + k() + " shards, but has " + available.size());
        }
    }

    @Override
    public String toString() {
        return spec.toString();
    }
}
