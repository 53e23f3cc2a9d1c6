package dev.cutset.maintenance;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Has the backends remove the unfinished files of dead processes. At a start it may be too soon to tell that they are dead. */
@Component
final class LeftoverSweep implements Chore {
    private static final Logger log = LoggerFactory.getLogger(LeftoverSweep.class);
    private static final Duration INTERVAL = Duration.ofMinutes(10);

    private final Cluster cluster;
    private final Clock clock;
    private Instant due;

    LeftoverSweep(Cluster cluster, Clock clock) {
        this.cluster = cluster;
        this.clock = clock;
        this.due = clock.instant().plus(INTERVAL);
    }

    @Override
    public boolean step() {
        if (!clock.instant().isBefore(due)) {
            due = clock.instant().plus(INTERVAL);
            cluster.view().readable().stream()
                    .filter(mounted -> mounted.client()
                            .lastProbe()
                            .filter(ProbeAnswer::readOnly)
                            .isEmpty())
                    .forEach(LeftoverSweep::sweep);
        }
        return false;
    }

    private static void sweep(MountedDisk mounted) {
        try {
            mounted.client().call(backend -> {
                mounted.confirmIdentity();
                backend.sweep();
                return true;
            });
        } catch (IOException e) {
            log.debug("Leftovers stay on {} for now", mounted.name(), e);
        }
    }

    @Override
    public Duration rest() {
        return Duration.ofMinutes(1);
    }
}
