package dev.cutset.coding.compiler;

import dev.cutset.coding.compiler.Routine.RoutineCall;
import java.util.List;

/**
 * What the compiler makes of a circuit: the calls in the order in which they run, over the caller's buffers and scratch.
 *
 * @param inputSubChunks the size of each input buffer; likewise {@code outputSubChunks}
 */
@SuppressWarnings("ArrayRecordComponent") // only passed along, never compared
public record CallSequence(List<RoutineCall> calls, int[] inputSubChunks, int[] outputSubChunks, int scratchSlots) {}
