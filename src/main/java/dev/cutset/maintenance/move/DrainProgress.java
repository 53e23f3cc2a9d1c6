package dev.cutset.maintenance.move;

/**
 * How far a drain has come. The bytes are payload.
 *
 * @param safeToUnplug the backend is {@code DRAINED}: nothing needs it any more
 * @param waitingFor what holds the drain up, in a sentence or two; empty if nothing does
 */
public record DrainProgress(
        String backend, boolean safeToUnplug, long shardsLeft, long bytesLeft, long bytesAtStart, String waitingFor) {}
