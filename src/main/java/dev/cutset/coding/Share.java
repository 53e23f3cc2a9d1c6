package dev.cutset.coding;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.compiler.Circuit;
import dev.cutset.coding.compiler.KernelPass;
import dev.cutset.coding.compiler.RepairDerivation;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One helper's part in a repair: what it reads from each stripe of its shard, and what it sends. */
public final class Share {
    private final int helper;
    private final int[] reads;
    private final int sends;
    private final @Nullable Program combine;

    /** The share that sends these forms of the helper's sub-chunks, in this order. */
    Share(int helper, List<Row> forms) {
        this.helper = helper;
        int[] columns = KernelPass.columns(forms);
        reads = columns;
        sends = forms.size();
        if (sends == columns.length
                && IntStream.range(0, sends).allMatch(i -> forms.get(i).equals(Row.unit(columns[i])))) {
            combine = null;
        } else {
            Circuit circuit = new Circuit();
            int[] read = circuit.newVariables(columns.length);
            int[] sent = circuit.define(forms.stream()
                    .map(form -> form.mapColumns(column -> read[Arrays.binarySearch(columns, column)]))
                    .toList());
            combine = new Program(circuit.compile(List.of(read), List.of(sent)));
        }
    }

    static List<Share> of(RepairDerivation derivation) {
        return derivation.senders().stream()
                .map(helper -> new Share(helper, derivation.sentBy(helper)))
                .toList();
    }

    /** The index of the helper's shard. */
    public int helper() {
        return helper;
    }

    /** The sub-chunks to read from disk, in ascending order. Each call returns a new array. */
    public int[] reads() {
        return reads.clone();
    }

    public int readSubChunks() {
        return reads.length;
    }

    /** How many sub-chunks the helper sends. */
    public int sends() {
        return sends;
    }

    /** From the sub-chunks read, packed in order, to those sent; null where the helper sends just what it reads. */
    public @Nullable Program combine() {
        return combine;
    }

    long heapBytes() {
        return 4L * reads.length + (combine == null ? 0 : combine.heapBytes());
    }
}
