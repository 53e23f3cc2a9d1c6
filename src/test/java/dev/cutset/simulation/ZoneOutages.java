package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.ClusterView;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Whole zones go and come back. Where nothing else is wrong, writes must go on meanwhile and outlast a further zone. */
final class ZoneOutages {
    /** Past the rest after a failed write, and past the word of a gateway that has been killed. */
    private static final Duration UNTIL_NOTICED = Duration.ofSeconds(21);

    private final World world;
    private final Hardware hardware;
    private final Clients clients;

    ZoneOutages(World world, Hardware hardware, Clients clients) {
        this.world = world;
        this.hardware = hardware;
        this.clients = clients;
    }

    /** At any moment, and unnoticed at first. */
    void begin() {
        hardware.unplugZone(anyZone());
    }

    void end() {
        hardware.mendZone(anyZone());
    }

    void beginAndWrite() throws IOException {
        world.advance(UNTIL_NOTICED);
        ClusterView view = world.view();
        boolean owed = hardware.isCalm()
                && view.writable().size() == world.rig.bays.size()
                && world.catalog.buckets().all().stream().allMatch(bucket -> view.outlastsZone(bucket.code()));
        begin();
        // The longer time outlasts the grace period.
        world.advance(UNTIL_NOTICED);
        world.advance(world.oneIn(3) ? Duration.ofMinutes(2) : Duration.ZERO);

        List<Blob> before = world.blobs();
        Long refusals = world.events.get("write refused");
        Runnable meanwhile = world.meanwhile;
        world.meanwhile = () -> {};
        clients.put();
        clients.putGroup();
        clients.putInParts();
        world.meanwhile = meanwhile;
        if (owed) {
            assertThat(world.events.get("write refused"))
                    .as("refusals with one zone away")
                    .isEqualTo(refusals);
            world.blobs().stream().filter(blob -> !before.contains(blob)).forEach(this::checkOutlastsZone);
        }
    }

    private void checkOutlastsZone(Blob blob) {
        world.tell(blob.standIn() ? "stood in" : "needed no stand-in", blob.code());
        List<String> zones =
                world.view().zonesOf(blob.slots().stream().map(Slot::disk).toList());
        assertThat(ClusterView.outsideLargestZone(zones))
                .as("%s", blob)
                .isGreaterThanOrEqualTo(blob.code().k());
    }

    private String anyZone() {
        return world.anyOf(world.rig.bays.values()).zone;
    }
}
