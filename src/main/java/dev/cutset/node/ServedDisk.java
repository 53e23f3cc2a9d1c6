package dev.cutset.node;

import dev.cutset.backend.Backend;
import java.util.concurrent.Semaphore;

/**
 * One of the node's disks. Each has its own allowance of requests, so that one that hangs cannot take every thread,
 * and probes have theirs, so that a busy disk is not taken for a dead one.
 */
record ServedDisk(String name, Backend backend, UnfinishedShards uploads, Semaphore requests, Semaphore probes) {
    static final int MAX_REQUESTS = 128;
    static final int MAX_PROBES = 16;

    ServedDisk(String name, Backend backend, UnfinishedShards uploads) {
        this(name, backend, uploads, new Semaphore(MAX_REQUESTS), new Semaphore(MAX_PROBES));
    }
}
