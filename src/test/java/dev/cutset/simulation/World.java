package dev.cutset.simulation;

import dev.cutset.TestCore;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** What the parts of one run share: the gateway, the dice, and the story so far. */
final class World {
    final Rig rig;
    final TestCore core;
    final Catalog catalog;
    final SplittableRandom dice;
    final List<String> story = new ArrayList<>();
    /** How often each kind of thing happened, to show that the runs are not idle. */
    final Map<String, Long> events = new TreeMap<>();

    /** Lets other things happen in the middle of an operation. */
    Runnable meanwhile = () -> {};

    private final Map<Class<?>, Object> beans = new HashMap<>();

    World(Rig rig, long seed) throws IOException {
        rig.reset(seed);
        this.rig = rig;
        this.core = rig.core;
        this.catalog = core.catalog();
        this.dice = new SplittableRandom(seed);
    }

    <T> T bean(Class<T> type) {
        return type.cast(beans.computeIfAbsent(type, core::bean));
    }

    void restart() throws IOException {
        beans.clear();
        core.restartServices();
    }

    ClusterView view() {
        return bean(Cluster.class).view();
    }

    List<Blob> blobs() {
        return catalog.blobs().after(null, Integer.MAX_VALUE);
    }

    <T> T anyOf(Collection<T> choices) {
        return List.copyOf(choices).get(dice.nextInt(choices.size()));
    }

    boolean oneIn(int odds) {
        return dice.nextInt(odds) == 0;
    }

    void tell(String event, Object detail) {
        events.merge(event, 1L, Long::sum);
        story.add(event + " " + detail);
    }
}
