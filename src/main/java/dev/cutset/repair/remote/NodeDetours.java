package dev.cutset.repair.remote;

import dev.cutset.backend.node.wire.DiskAddress;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The pairs of nodes that lately could not work together although the gateway reaches both. */
public final class NodeDetours {
    public static final Duration MEMORY = Duration.ofMinutes(5);

    private record NodePair(URI from, URI to) {}

    private final Clock clock;
    private final Map<NodePair, Instant> until = new ConcurrentHashMap<>();

    public NodeDetours(Clock clock) {
        this.clock = clock;
    }

    /** Says whether that is news. */
    public boolean add(DiskAddress from, DiskAddress to) {
        boolean known = has(from, to);
        until.put(new NodePair(from.node(), to.node()), clock.instant().plus(MEMORY));
        return !known;
    }

    public boolean has(DiskAddress from, DiskAddress to) {
        return until.getOrDefault(new NodePair(from.node(), to.node()), Instant.MIN)
                .isAfter(clock.instant());
    }
}
