package dev.cutset.access;

import dev.cutset.chore.Chore;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/**
 * Keeps one JSON line for each request. A request only queues its line, and never waits for the disk. If the file
 * cannot be written for so long that the queue fills, further lines are lost, and the log says how many once it can.
 */
@Component
@EnableConfigurationProperties(AuditSettings.class)
public final class AuditLog implements Chore, AutoCloseable {
    static final int MAX_WAITING_BYTES = 16 << 20;

    private final @Nullable RotatingFile file;
    private final Clock clock;
    private final Queue<byte[]> queued = new ConcurrentLinkedQueue<>();
    /** Taken from the queue, and not yet written. */
    private final Deque<byte[]> batch = new ArrayDeque<>();

    private final AtomicLong waitingBytes = new AtomicLong();
    private final AtomicLong lostLines = new AtomicLong();
    private long reportedLostLines;

    AuditLog(AuditSettings settings, Clock clock) {
        this.clock = clock;
        this.file = settings.file().isEmpty() ? null : create(settings);
    }

    /** Adds a line with the time and the given fields. Without an audit log, they are not asked for. */
    public void record(Consumer<AuditLine> fields) {
        if (file == null) {
            return;
        }
        byte[] line = lineOf(fields);
        if (waitingBytes.addAndGet(line.length) <= MAX_WAITING_BYTES) {
            queued.add(line);
        } else {
            waitingBytes.addAndGet(-line.length);
            lostLines.incrementAndGet();
        }
    }

    public long lostLines() {
        return lostLines.get();
    }

    @Override
    public synchronized boolean step() throws IOException {
        if (file == null) {
            return false;
        }
        for (byte[] line = queued.poll(); line != null; line = queued.poll()) {
            batch.add(line);
        }
        write(file);
        long lost = lostLines.get() - reportedLostLines;
        if (lost > 0) {
            byte[] gap = lineOf(line -> line.always("action", "AuditGap").number("lostLines", lost));
            waitingBytes.addAndGet(gap.length);
            batch.add(gap);
            reportedLostLines += lost;
            write(file);
        }
        return false;
    }

    @Override
    public Duration rest() {
        return file == null ? Duration.ofDays(1) : Duration.ofMillis(100);
    }

    /** Writes the lines of the last requests. */
    @Override
    public void close() throws IOException {
        step();
    }

    private void write(RotatingFile target) throws IOException {
        long before = batchBytes();
        try {
            target.append(batch);
        } finally {
            waitingBytes.addAndGet(batchBytes() - before);
        }
    }

    private long batchBytes() {
        return batch.stream().mapToLong(line -> line.length).sum();
    }

    private byte[] lineOf(Consumer<AuditLine> fields) {
        var line = new AuditLine(clock.instant());
        fields.accept(line);
        return line.finish();
    }

    private static RotatingFile create(AuditSettings settings) {
        var file = new RotatingFile(Path.of(settings.file()), settings.maxSize().toBytes(), settings.maxFiles());
        try {
            file.create();
        } catch (IOException e) {
            throw new StartRefusedException(
                    "cutset.audit.file is " + settings.file() + ", which cannot be written: " + e, e);
        }
        return file;
    }
}
