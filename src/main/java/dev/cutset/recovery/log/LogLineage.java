package dev.cutset.recovery.log;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.SettingKey;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The history that led to a catalog. Every start opens a timeline with a random id, because the catalog may have been
 * restored from a backup, and would then give other changes the sequence numbers of those that it has missed.
 *
 * @param timelines oldest first
 * @param merged the ends of other histories whose changes have been merged into this one
 */
public record LogLineage(List<Timeline> timelines, List<LogPosition> merged) {
    public static final SettingKey<LogLineage> KEY = SettingKey.of("log.lineage", LogLineage.class);
    private static final int REMEMBERED = 200;
    static final LogLineage FOUNDED = new LogLineage(List.of(new Timeline(0, 0)), List.of());

    /** The batches from {@code first} up to the first of the next timeline. */
    record Timeline(long id, long first) {}

    public LogLineage {
        timelines = List.copyOf(timelines.subList(Math.max(0, timelines.size() - REMEMBERED), timelines.size()));
        merged = List.copyOf(merged.subList(Math.max(0, merged.size() - REMEMBERED), merged.size()));
    }

    public static LogLineage of(Catalog catalog) {
        return catalog.settings().get(KEY).orElse(FOUNDED);
    }

    /** Opens a new timeline, to tell this history from any other that wrote under the numbers from {@code first} on. */
    public static void branch(Catalog catalog, long first) {
        long id = UUID.randomUUID().getLeastSignificantBits();
        catalog.update(transaction -> transaction.set(
                KEY, of(catalog).withTimeline(new Timeline(id, Math.min(first, transaction.sequence())))));
    }

    LogLineage withTimeline(Timeline next) {
        Stream<Timeline> earlier = timelines.stream().filter(timeline -> timeline.first() < next.first());
        return new LogLineage(Stream.concat(earlier, Stream.of(next)).toList(), merged);
    }

    public LogLineage withMerged(Collection<LogPosition> ends) {
        return new LogLineage(
                timelines, Stream.concat(merged.stream(), ends.stream()).toList());
    }

    public LogPosition at(long sequence) {
        Timeline found = timelines.reversed().stream()
                .filter(timeline -> timeline.first() <= sequence)
                .findFirst()
                .orElse(timelines.getFirst());
        return new LogPosition(found.id(), sequence);
    }

    /** Like {@link #at}, but empty for 0, which is no batch, and for what is older than its memory. */
    public Optional<LogPosition> remembered(long sequence) {
        return sequence < Math.max(1, timelines.getFirst().first()) ? Optional.empty() : Optional.of(at(sequence));
    }

    /** Whether the batch is one of those that led up to {@code head}. What is older than its memory is taken to be. */
    public boolean includes(LogPosition batch, long head) {
        return batch.sequence() <= head
                && (batch.sequence() < timelines.getFirst().first()
                        || at(batch.sequence()).equals(batch));
    }

    /** Whether the catalog lacks nothing that the batch did. */
    public boolean accountsFor(LogPosition batch, long head) {
        return includes(batch, head)
                || merged.stream()
                        .anyMatch(end -> end.timeline() == batch.timeline() && end.sequence() >= batch.sequence());
    }
}
