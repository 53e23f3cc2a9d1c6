package dev.cutset.node;

import dev.cutset.backend.Backend;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.directory.DirectoryBackend;
import dev.cutset.backend.node.NodeSettings;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** The configured disks. Each is tidied on a thread of its own, so that one that hangs holds up no other. */
@Component
final class ServedDisks implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(ServedDisks.class);
    private static final Duration TIDY_EVERY = Duration.ofMinutes(1);

    private final Map<String, ServedDisk> byName = new TreeMap<>();
    private final ScheduledExecutorService tidiers;

    ServedDisks(NodeSettings settings, HelperWork work, FileLayer files, Clock clock) {
        if (settings.disks().isEmpty()) {
            throw new StartRefusedException("A node needs a disk to serve, such as cutset.node.disks.disk1=/mnt/disk1");
        }
        Map<Path, String> nameByFolder = new HashMap<>();
        settings.disks().forEach((name, folder) -> {
            Path root = checkedFolder(name, folder);
            String twin = nameByFolder.put(root, name);
            if (twin != null) {
                throw new StartRefusedException("The disks " + twin + " and " + name + " are both " + root
                        + ". Each needs a directory of its own.");
            }
            Backend backend = new DirectoryBackend(root, work, files);
            byName.put(name, new ServedDisk(name, backend, new UnfinishedShards(backend, clock)));
        });
        tidiers = Executors.newScheduledThreadPool(
                byName.size(), Thread.ofPlatform().daemon().name("tidy-", 0).factory());
        for (ServedDisk disk : byName.values()) {
            var _ = tidiers.scheduleWithFixedDelay(() -> tidy(disk), 0, TIDY_EVERY.toSeconds(), TimeUnit.SECONDS);
        }
    }

    private static Path checkedFolder(String name, String folder) {
        if (!NodeOperation.DISK_NAME.matcher(name).matches()) {
            throw new StartRefusedException(
                    "The disk name \"" + name + "\" must be up to 63 letters, digits, dots, dashes and underscores");
        }
        if (folder.isBlank()) {
            throw new StartRefusedException("cutset.node.disks." + name + " is empty, but must name a directory");
        }
        return Path.of(folder).toAbsolutePath().normalize();
    }

    Optional<ServedDisk> find(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    String names() {
        return String.join(", ", byName.keySet());
    }

    private static void tidy(ServedDisk disk) {
        try {
            disk.uploads().dropIdle();
            disk.backend().sweep();
        } catch (IOException e) {
            log.debug("Could not tidy the disk {}", disk.name(), e);
        }
    }

    @Override
    public void close() {
        tidiers.shutdown();
    }
}
