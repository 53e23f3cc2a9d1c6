package dev.cutset.maintenance.move;

import java.util.List;

/**
 * The running or last rebalance. The bytes are payload.
 *
 * @param bytesLeft what it would take to bring the uneven backends to their very shares; it stops a little short of that
 * @param waitingFor what holds it up, in a sentence or two; empty if nothing does
 */
public record RebalanceProgress(
        boolean running, long bytesLeft, long bytesMoved, String waitingFor, List<BackendShare> backends) {

    public record BackendShare(String name, long usedBytes, long shareBytes) {}
}
