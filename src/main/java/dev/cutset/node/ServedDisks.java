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
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * The disks in the node's settings. Asked for one that it lacks, it reads them again, so a disk is added without a
 * restart. Each is tidied on a thread of its own, so that one that hangs holds up no other.
 */
@Component
final class ServedDisks implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(ServedDisks.class);
    private static final Duration TIDY_EVERY = Duration.ofMinutes(1);

    private final DiskSettingsReader reader;
    private final HelperWork work;
    private final FileLayer files;
    private final Clock clock;
    private final Map<String, ServedDisk> byName = new ConcurrentSkipListMap<>();
    private final Map<Path, String> nameByFolder = new HashMap<>();
    private final ScheduledThreadPoolExecutor tidiers = new ScheduledThreadPoolExecutor(
            1, Thread.ofPlatform().daemon().name("tidy-", 0).factory());
    private volatile String settingsProblem = "";

    ServedDisks(NodeSettings settings, DiskSettingsReader reader, HelperWork work, FileLayer files, Clock clock) {
        if (settings.disks().isEmpty()) {
            throw new StartRefusedException("A node needs a disk to serve, such as cutset.node.disks.disk1=/mnt/disk1");
        }
        this.reader = reader;
        this.work = work;
        this.files = files;
        this.clock = clock;
        settings.disks().forEach(this::serve);
    }

    private void serve(String name, String folder) {
        Path root = checkedFolder(name, folder);
        String twin = nameByFolder.putIfAbsent(root, name);
        if (twin != null) {
            throw new StartRefusedException("The disks " + twin + " and " + name + " are both " + root
                    + ". Each needs a directory of its own.");
        }
        Backend backend = new DirectoryBackend(root, work, files);
        ServedDisk disk = new ServedDisk(name, backend, new UnfinishedShards(backend, clock));
        byName.put(name, disk);
        tidiers.setCorePoolSize(byName.size());
        var _ = tidiers.scheduleWithFixedDelay(() -> tidy(disk), 0, TIDY_EVERY.toSeconds(), TimeUnit.SECONDS);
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

    List<ServedDisk> all() {
        return List.copyOf(byName.values());
    }

    Optional<ServedDisk> find(String name) {
        if (!byName.containsKey(name)) {
            serveIfNowSet(name);
        }
        return Optional.ofNullable(byName.get(name));
    }

    private synchronized void serveIfNowSet(String name) {
        try {
            String folder = reader.disks().get(name);
            if (folder != null && !byName.containsKey(name)) {
                serve(name, folder);
                log.info("Now serving the disk {} from {}", name, folder);
            }
            settingsProblem = "";
        } catch (RuntimeException e) { // whatever is wrong with the file, the disks that are served go on
            settingsProblem = String.valueOf(e.getMessage());
        }
    }

    /** For whoever asked for another. */
    String names() {
        return String.join(", ", byName.keySet())
                + (settingsProblem.isEmpty()
                        ? ". It takes a new one as soon as it is under cutset.node.disks in its settings file"
                        : ". Its settings cannot be used: " + settingsProblem.replaceFirst("\\.$", ""));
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
