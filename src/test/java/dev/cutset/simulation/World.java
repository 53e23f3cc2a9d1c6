package dev.cutset.simulation;

import dev.cutset.blob.gc.ReadPins;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** What the parts of one run share: the gateways, the dice, and the story so far. */
final class World {
    final Rig rig;
    final TestClock clock;
    final List<SimulatedGateway> gateways;
    final Catalog catalog;
    final SplittableRandom dice;
    final List<String> story = new ArrayList<>();
    /** How often each kind of thing happened, to show that the runs are not idle. */
    final Map<String, Long> events = new TreeMap<>();

    /** Lets other things happen in the middle of an operation. */
    Runnable meanwhile = () -> {};

    /** The one on which the current step runs. */
    SimulatedGateway gateway;

    World(Rig rig, long seed) throws IOException {
        this.rig = rig;
        this.dice = new SplittableRandom(seed);
        this.gateways = rig.reset(seed, oneIn(3));
        this.gateway = gateways.getFirst();
        this.clock = rig.core.clock;
        this.catalog = rig.core.catalog();
    }

    <T> T bean(Class<T> type) {
        return gateway.bean(type);
    }

    interface Action {
        void run() throws IOException;
    }

    void on(SimulatedGateway chosen, Action action) throws IOException {
        SimulatedGateway before = gateway;
        gateway = chosen;
        try {
            action.run();
        } finally {
            gateway = before;
        }
    }

    /** Every gateway keeps up its presence and its probes meanwhile. */
    void advance(Duration time) {
        clock.advance(time);
        gateways.forEach(each -> each.bean(ReadPins.class).step());
        gateways.forEach(each -> each.bean(BackendProber.class).probeAll());
    }

    /** The catalog's word, which a gateway's view may lag behind. */
    List<Disk> disks() {
        return catalog.disks().all();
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
        story.add(gateway.name + ": " + event + " " + detail);
    }
}
