package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.ledger.RepairLedger;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/**
 * The latest events, noted by watching the cluster's state, so that nothing else has to announce them. They are kept in
 * the catalog, where every gateway sees the same ones. A change that is undone within a second may go unnoted, except
 * a loss that was repaired.
 */
@Component
record EventLog(
        Catalog catalog,
        Cluster cluster,
        HealthAssessor assessor,
        RepairLedger ledger,
        RepairControl control,
        Scrub scrub,
        Clock clock)
        implements Chore {
    private static final SettingKey<StoredEvents> NOTED = SettingKey.of("admin.events", StoredEvents.class);
    private static final int KEPT = 50;
    /** The state that needs no mention until something returns to it. */
    private static final String USUAL = "";

    record Event(Instant at, StatusTone tone, String text) {}

    /** @param unusual the last noted state of each subject that is not in its usual one */
    record StoredEvents(Map<String, String> unusual, List<Event> newestFirst) {}

    private record Observation(String subject, String state, Event onChange) {}

    List<Event> latest(int count) {
        Stream<Event> incidents = catalog.tallies().newest(TallyGrouping.INCIDENT, 0, count).stream()
                .map(EventLog::summary);
        return Stream.concat(noted().newestFirst().stream(), incidents)
                .sorted(Comparator.comparing(Event::at).reversed())
                .limit(count)
                .toList();
    }

    @Override
    public boolean step() {
        StoredEvents before = noted();
        StoredEvents after = withChanges(before, observe());
        if (!after.equals(before)) {
            catalog.update(transaction -> {
                // Another gateway may have seen the same, or something newer.
                if (noted().equals(before)) {
                    transaction.set(NOTED, after);
                }
            });
        }
        return false;
    }

    private StoredEvents noted() {
        return catalog.settings().get(NOTED).orElseGet(() -> new StoredEvents(Map.of(), List.of()));
    }

    private static StoredEvents withChanges(StoredEvents noted, List<Observation> observations) {
        Map<String, String> unusual = new TreeMap<>();
        List<Event> events = new ArrayList<>(noted.newestFirst());
        for (Observation seen : observations) {
            if (!seen.state().equals(USUAL)) {
                unusual.put(seen.subject(), seen.state());
            }
            if (!seen.state().equals(noted.unusual().getOrDefault(seen.subject(), USUAL))) {
                events.addFirst(seen.onChange());
            }
        }
        return new StoredEvents(unusual, events.stream().limit(KEPT).toList());
    }

    private List<Observation> observe() {
        Instant now = clock.instant();
        List<Observation> seen = new ArrayList<>();
        long repairsBefore = ledger.repairsDone();
        cluster.refresh().current().forEach(disk -> seen.add(observe(disk)));
        seen.add(observeShards(repairsBefore, now));
        seen.add(
                control.isPaused()
                        ? new Observation("repair", "paused", new Event(now, StatusTone.WARN, "Repair was paused."))
                        : new Observation("repair", USUAL, new Event(now, StatusTone.INFO, "Repair was resumed.")));
        String limit = control.maxRate().stream()
                .mapToObj(rate -> DisplayFormat.bytes(rate) + "/s")
                .findAny()
                .orElse(USUAL);
        String limited = limit.isEmpty() ? "Repair’s rate limit was lifted." : "Repair was limited to " + limit + ".";
        seen.add(new Observation("rate", limit, new Event(now, StatusTone.INFO, limited)));
        seen.add(observe(scrub.status(), now));
        return seen;
    }

    /** A whole store's state is its count of repairs, which changes even if a loss heals between two looks. */
    private Observation observeShards(long repairsBefore, Instant now) {
        if (assessor.isAnyShardMissing() || ledger.repairsDone() != repairsBefore) {
            return new Observation("shards", "missing", new Event(now, StatusTone.WARN, "Some objects lack shards."));
        }
        return new Observation(
                "shards",
                repairsBefore == 0 ? USUAL : Long.toString(repairsBefore),
                new Event(now, StatusTone.GOOD, "Every object is fully protected again."));
    }

    private static Observation observe(Disk disk) {
        String text = disk.name()
                + switch (disk.state()) {
                    case UP -> " is back in service.";
                    case DOWN -> " went down. " + disk.problem();
                    case FAILED -> " is out of service. " + disk.problem();
                    case DRAINING -> " began to drain.";
                    case DRAINED -> " is drained, and safe to unplug.";
                };
        return new Observation(
                "backend " + disk.name(),
                disk.state() == BackendState.UP ? USUAL : disk.state().name(),
                new Event(disk.since(), StatusTone.of(disk.state()), text));
    }

    private static Observation observe(ScrubStatus scrub, Instant now) {
        if (scrub.running()) {
            return new Observation("scrub", "running", new Event(now, StatusTone.BUSY, "A scrub began."));
        }
        String found =
                scrub.corruptShards() == 0 ? "no damage" : DisplayFormat.count(scrub.corruptShards(), "damaged shard");
        String skipped = scrub.skippedShards() == 0
                ? ""
                : "A scrub could not reach " + DisplayFormat.count(scrub.skippedShards(), "shard") + ". ";
        Instant finished = scrub.lastFinished();
        return new Observation(
                "scrub",
                finished == null ? USUAL : finished.toString(),
                new Event(
                        finished == null ? now : finished,
                        scrub.corruptShards() + scrub.skippedShards() == 0 ? StatusTone.GOOD : StatusTone.WARN,
                        skipped + (skipped.isEmpty() ? "A scrub" : "It") + " checked "
                                + DisplayFormat.bytes(scrub.checkedBytes()) + ", and found " + found
                                + (skipped.isEmpty() ? "." : " in those.")));
    }

    private static Event summary(LedgerTally incident) {
        return new Event(
                incident.last(),
                incident.failures() == 0 ? StatusTone.INFO : StatusTone.WARN,
                "Rebuilt " + DisplayFormat.bytes(incident.figures().rebuilt()) + " by moving "
                        + DisplayFormat.bytes(incident.figures().moved())
                        + " (" + incident.name().replaceFirst(" (at|by|on) [\\dTZ:-]+$", "") + ")."
                        + (incident.failures() == 0
                                ? ""
                                : " " + DisplayFormat.count(incident.failures(), "repair") + " failed."));
    }
}
