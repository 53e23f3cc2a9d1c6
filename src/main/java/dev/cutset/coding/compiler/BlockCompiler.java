package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Block;
import dev.cutset.coding.algebra.Elimination;
import dev.cutset.coding.algebra.Inversion;
import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.Step;
import dev.cutset.coding.compiler.Routine.RoutineCall;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;

/**
 * Turns a block {@code A·x = K·y} into calls that give the wanted part of x. It either fuses both sides into one matrix
 * {@code A⁻¹·K}, or computes the syndromes {@code K·y} and then solves for x, whichever costs less. Blocks repeat with
 * other variables, so the work is done in local numbers and remembered.
 */
final class BlockCompiler {
    /** Where blocks do not repeat, remembering them all would only fill the heap. */
    private static final long MAX_REMEMBERED_TERMS = 4 << 20;

    /** Above this size a fused form is computed only if it would win even when dense, since computing it is dear. */
    private static final int SMALL_BLOCK = 64;

    /** A, which unknowns are wanted, and which rows of K are not zero. */
    private record BlockLeftSide(List<Row> matrix, BitSet wanted, BitSet syndromes, boolean xorOnly) {}

    private record BlockShape(BlockLeftSide left, List<Row> right) {}

    /**
     * @param fromKnowns numbers y from 0, and then x if there is no second routine, or else the syndromes
     * @param fromSyndromes numbers the syndromes from 0, then x, then its own temporaries
     */
    private record BlockRecipe(Routine fromKnowns, Optional<Routine> fromSyndromes) {
        long cost() {
            return fromKnowns.cost() + fromSyndromes.map(Routine::cost).orElse(0L);
        }
    }

    private final Map<BlockLeftSide, Optional<Routine>> solvers = new HashMap<>();
    private final Map<List<Row>, List<Row>> inverses = new HashMap<>();
    private final Map<BlockShape, BlockRecipe> recipes = new HashMap<>();
    private final IntSupplier newVariable;
    private long rememberedTerms;

    BlockCompiler(IntSupplier newVariable) {
        this.newVariable = newVariable;
    }

    /** The calls that give those unknowns of the block that are live; none if none is. */
    List<RoutineCall> compile(Block block, BitSet live) {
        int size = block.size();
        BitSet wanted = new BitSet(size);
        for (int i = 0; i < size; i++) {
            wanted.set(i, live.get(block.unknown(i)));
        }
        if (wanted.isEmpty()) {
            return List.of();
        }
        int[] knowns = Arrays.stream(KernelPass.columns(block.equations()))
                .filter(column -> block.indexOf(column) < 0)
                .toArray();
        BlockShape shape = shape(block, knowns, wanted);
        BlockRecipe recipe = recipes.get(shape);
        if (recipe == null) {
            recipe = cheapestRecipe(shape, knowns.length);
            if (hasRoomFor(shape.left().matrix(), 1) && hasRoomFor(shape.right(), 1)) {
                recipes.put(shape, recipe);
            }
        }
        if (recipe.fromSyndromes().isEmpty()) {
            return List.of(recipe.fromKnowns().call(concat(knowns, block::unknown)));
        }
        int[] syndromes = new int[size];
        Arrays.setAll(syndromes, _ -> newVariable.getAsInt());
        return List.of(
                recipe.fromKnowns().call(concat(knowns, i -> syndromes[i])),
                recipe.fromSyndromes()
                        .get()
                        .call(concat(syndromes, i -> i < size ? block.unknown(i) : newVariable.getAsInt())));
    }

    private static IntUnaryOperator concat(int[] first, IntUnaryOperator rest) {
        return number -> number < first.length ? first[number] : rest.applyAsInt(number - first.length);
    }

    private static BlockShape shape(Block block, int[] knowns, BitSet wanted) {
        List<Row> left = new ArrayList<>(block.size());
        List<Row> right = new ArrayList<>(block.size());
        BitSet syndromes = new BitSet(block.size());
        boolean xorOnly = true;
        Row.Builder unknownPart = new Row.Builder();
        Row.Builder knownPart = new Row.Builder();
        for (Row equation : block.equations()) {
            for (int term = 0; term < equation.size(); term++) {
                int known = Arrays.binarySearch(knowns, equation.column(term));
                if (known >= 0) {
                    knownPart.add(known, equation.coefficient(term));
                    syndromes.set(right.size());
                } else {
                    unknownPart.add(block.indexOf(equation.column(term)), equation.coefficient(term));
                }
            }
            left.add(unknownPart.build());
            right.add(knownPart.build());
            xorOnly &= equation.isPlainSum();
        }
        return new BlockShape(new BlockLeftSide(left, wanted, syndromes, xorOnly), right);
    }

    private boolean hasRoomFor(List<Row> rows, int share) {
        if (rememberedTerms > MAX_REMEMBERED_TERMS * share) {
            return false;
        }
        rows.forEach(row -> rememberedTerms += row.size() + 8);
        return true;
    }

    /** Only small blocks are tried in a second form, since that doubles the time to compile them. */
    private BlockRecipe cheapestRecipe(BlockShape shape, int knowns) {
        BlockLeftSide left = shape.left();
        BlockRecipe plain = recipe(shape, knowns);
        if (plain.fromSyndromes().isEmpty() || left.xorOnly() || left.matrix().size() > SMALL_BLOCK) {
            return plain;
        }
        GroupReduction reduction = new GroupReduction(left.matrix(), shape.right());
        BitSet syndromes = new BitSet();
        for (int equation = 0; equation < reduction.right().size(); equation++) {
            syndromes.set(equation, reduction.right().get(equation).size() > 0);
        }
        BlockRecipe reduced = recipe(
                new BlockShape(new BlockLeftSide(reduction.left(), left.wanted(), syndromes, false), reduction.right()),
                knowns);
        return reduced.cost() < plain.cost() ? reduced : plain;
    }

    /** Blocks with the same A differ little in K, so the first of them decides the form for all. */
    private BlockRecipe recipe(BlockShape shape, int knowns) {
        BlockLeftSide left = shape.left();
        Optional<Routine> solver = left.matrix().size() == 1 ? Optional.empty() : solvers.get(left);
        if (solver != null) {
            return new BlockRecipe(solver.isEmpty() ? fused(shape, knowns) : syndromes(shape, knowns), solver);
        }
        Routine second = solver(left);
        BlockRecipe recipe = new BlockRecipe(syndromes(shape, knowns), Optional.of(second));
        long cost = recipe.cost();
        if (left.matrix().size() <= SMALL_BLOCK || (long) left.wanted().cardinality() * knowns <= cost) {
            Routine fused = fused(shape, knowns);
            recipe = fused.cost() <= cost ? new BlockRecipe(fused, Optional.empty()) : recipe;
        }
        if (hasRoomFor(left.matrix(), 2)) {
            solvers.put(left, recipe.fromSyndromes());
        }
        return recipe;
    }

    private List<Row> inverse(List<Row> matrix) {
        List<Row> inverse = inverses.get(matrix);
        if (inverse == null) {
            inverse = Inversion.invert(matrix);
            if (hasRoomFor(inverse, 1)) {
                inverses.put(matrix, inverse);
            }
        }
        return inverse;
    }

    private Routine fused(BlockShape shape, int knowns) {
        List<Row> inverse = inverse(shape.left().matrix());
        return routine(
                shape.left(), shape.left().wanted(), knowns, x -> inverse.get(x).times(shape.right(), knowns));
    }

    private static Routine syndromes(BlockShape shape, int knowns) {
        return routine(shape.left(), shape.left().syndromes(), knowns, shape.right()::get);
    }

    /** From the syndromes to x. */
    private static Routine solver(BlockLeftSide left) {
        List<KernelPass> passes = new ArrayList<>();
        for (List<Step> level : Elimination.solve(left.matrix(), left.syndromes(), left.wanted())) {
            passes.addAll(PassGrouping.ofSteps(level, left.xorOnly()));
        }
        return new Routine(passes);
    }

    /** Sets number {@code first + i} to row i, for each selected i. */
    private static Routine routine(BlockLeftSide left, BitSet selected, int first, IntFunction<Row> rows) {
        List<Step> steps = selected.stream()
                .mapToObj(i -> new Step(first + i, rows.apply(i)))
                .toList();

        return new Routine(PassGrouping.ofSteps(steps, left.xorOnly()));
    }
}
