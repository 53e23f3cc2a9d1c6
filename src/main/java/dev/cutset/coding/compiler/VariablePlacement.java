package dev.cutset.coding.compiler;

import dev.cutset.coding.compiler.Routine.RoutineCall;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/**
 * Gives each variable its place: a sub-chunk of one of the caller's buffers, or else a slot of scratch, which is
 * reused as soon as its value has been read for the last time. A place packs a buffer and an index into an int.
 */
final class VariablePlacement {
    static final int SCRATCH = 0;

    private static final int INDEX_BITS = 23;
    private static final int NOWHERE = -1;

    private final int[] places;
    private final Deque<Integer> freeSlots = new ArrayDeque<>();
    private int buffers = SCRATCH + 1;
    private int slots;

    private VariablePlacement(int variables) {
        places = new int[variables];
        Arrays.fill(places, NOWHERE);
    }

    static int buffer(int place) {
        return place >>> INDEX_BITS;
    }

    static int index(int place) {
        return place & ((1 << INDEX_BITS) - 1);
    }

    /** Rewrites the arguments of the calls from variables to places. Inputs follow scratch, and outputs follow them. */
    static CallSequence place(List<RoutineCall> calls, int variables, List<int[]> inputs, List<int[]> outputs) {
        VariablePlacement placement = new VariablePlacement(variables);
        inputs.forEach(placement::addBuffer);
        outputs.forEach(placement::addBuffer);
        int[] lastUse = new int[variables];
        for (int time = 0; time < calls.size(); time++) {
            for (int variable : calls.get(time).arguments) {
                lastUse[variable] = time;
            }
        }
        for (int time = 0; time < calls.size(); time++) {
            placement.rewrite(calls.get(time), time, lastUse);
        }
        return new CallSequence(calls, sizes(inputs), sizes(outputs), placement.slots);
    }

    private static int[] sizes(List<int[]> buffers) {
        return buffers.stream().mapToInt(buffer -> buffer.length).toArray();
    }

    private void addBuffer(int[] variables) {
        for (int index = 0; index < variables.length; index++) {
            places[variables[index]] = buffers << INDEX_BITS | index;
        }
        buffers++;
    }

    private void rewrite(RoutineCall call, int time, int[] lastUse) {
        int[] arguments = call.arguments;
        // Outputs first: a kernel must not write where it still reads.
        for (int i = call.routine.inputs; i < arguments.length; i++) {
            if (places[arguments[i]] == NOWHERE) {
                places[arguments[i]] = freeSlots.isEmpty() ? slots++ : freeSlots.pop();
            }
        }
        for (int i = 0; i < arguments.length; i++) {
            int variable = arguments[i];
            if (places[variable] == NOWHERE) {
                throw new IllegalStateException("a call reads a variable that nothing has computed");
            }
            arguments[i] = places[variable];
            if (lastUse[variable] == time && buffer(arguments[i]) == SCRATCH) {
                freeSlots.push(arguments[i]);
            }
        }
    }
}
