package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.StoredTags;
import dev.cutset.object.lifecycle.LifecycleJob;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.RuleFilter;
import dev.cutset.object.lifecycle.Rules;
import dev.cutset.simulation.VersionModel.KeyName;
import dev.cutset.simulation.VersionModel.Version;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Sets lifecycle rules and steps their job. The job may take its time, so the model does not predict a step: it holds
 * whatever the step has changed to its own reading of the rules, and at the end finds nothing due.
 */
final class Expiry {
    static final Duration DAY = Duration.ofMinutes(1);
    static final String TAG = "scratch=yes";

    private static final int MAX_STEPS = 50;
    private static final List<RuleFilter> FILTERS = List.of(
            Rules.ALL,
            Rules.ALL,
            RuleFilter.ofPrefix("key1"),
            Rules.filter("key", Map.of("scratch", "yes"), null, null),
            Rules.filter("", Map.of(), 0L, 3000L));

    private final World world;
    private final VersionModel model;
    private final Map<String, List<LifecycleRule>> rules = new HashMap<>();

    Expiry(World world, VersionModel model) {
        this.world = world;
        this.model = model;
    }

    void changeRules() {
        String bucket = world.anyOf(Clients.BUCKETS);
        List<LifecycleRule> chosen = Stream.generate(this::anyRule)
                .limit(world.dice.nextInt(4))
                .distinct()
                .toList();
        world.tell(
                "rules", bucket + " " + chosen.stream().map(LifecycleRule::id).toList());
        if (chosen.isEmpty()) {
            world.bean(Lifecycles.class).remove(bucket);
        } else {
            world.bean(Lifecycles.class).set(bucket, chosen, null);
        }
        rules.put(bucket, chosen);
    }

    private LifecycleRule anyRule() {
        RuleFilter filter = world.anyOf(FILTERS);
        // The longer time outlasts a run, which would otherwise end with few objects to check.
        int days = world.anyOf(List.of(1, 1, 3, 1000));
        return switch (world.dice.nextInt(7)) {
            case 0, 1 -> Rules.expire(filter, days);
            case 2 -> Rules.noncurrent(filter, days, null);
            case 3 -> Rules.noncurrent(filter, days, world.dice.nextInt(1, 3));
            case 4 -> Rules.noncurrent(filter, null, 1);
            case 5 -> Rules.loneMarkers(Rules.ALL);
            default -> Rules.disabled(Rules.expire(filter, 1));
        };
    }

    /** Some steps of a pass, with other things happening between a step's first look and its write. */
    void work() throws IOException {
        int steps = world.dice.nextInt(1, 8);
        while (steps > 0 && step()) {
            steps--;
        }
    }

    private boolean step() throws IOException {
        world.tell("lifecycle", "");
        boolean more = world.bean(LifecycleJob.class).step(() -> world.meanwhile.run());
        model.all().stream()
                .map(version -> KeyName.of(version.object()))
                .distinct()
                .forEach(this::follow);
        return more;
    }

    /** Takes into the model what a step did to a key, if the rules allow it. */
    private void follow(KeyName name) {
        List<StoredObject> stored = world.catalog.versions().ofKey(name.bucket(), name.key(), Long.MAX_VALUE, 1000);
        List<Version> before = List.copyOf(model.historyOf(name));
        if (!stored.isEmpty() && before.stream().noneMatch(version -> isSame(version, stored.getFirst()))) {
            assertThat(!before.getFirst().isMarker() && isDue(before, 0))
                    .as("whether %s was due for a marker", before)
                    .isTrue();
            world.tell("expired under a marker", name);
            model.add(stored.getFirst(), null);
        }
        for (int i = 0; i < before.size(); i++) {
            Version version = before.get(i);
            if (model.historyOf(name).contains(version) && stored.stream().noneMatch(left -> isSame(version, left))) {
                boolean covered =
                        i == 0 && !version.isMarker() && model.stateOf(name.bucket()) != VersioningState.NEVER_ENABLED;
                assertThat(isDue(before, i) && !covered && !version.isLocked(world.clock.instant(), false))
                        .as("whether %s was due to go from %s", version, before)
                        .isTrue();
                world.tell(i > 0 ? "noncurrent expired" : version.isMarker() ? "marker expired" : "expired", version);
                model.remove(version);
            }
        }
    }

    private static boolean isSame(Version version, StoredObject stored) {
        return version.object().id().equals(stored.id());
    }

    private boolean isDue(List<Version> history, int index) {
        Version version = history.get(index);
        return rules.getOrDefault(version.object().bucket(), List.of()).stream()
                .filter(rule -> rule.enabled() && selects(rule.filter(), version))
                .anyMatch(rule -> index == 0 ? endsNewest(rule, history) : endsOlder(rule, history, index));
    }

    private boolean endsNewest(LifecycleRule rule, List<Version> history) {
        Version newest = history.getFirst();
        if (rule.current() == null || (newest.isMarker() && history.size() > 1)) {
            return false;
        }
        return rule.current().days() == null
                ? newest.isMarker()
                : isOlderThan(newest, rule.current().days());
    }

    private boolean endsOlder(LifecycleRule rule, List<Version> history, int index) {
        LifecycleRule.NoncurrentExpiry expiry = rule.noncurrent();
        return expiry != null
                && (expiry.keep() == null || index > expiry.keep())
                && (expiry.days() == null || isOlderThan(history.get(index - 1), expiry.days()));
    }

    private boolean isOlderThan(Version version, int days) {
        Instant limit = world.clock.instant().minus(DAY.multipliedBy(days));
        return !version.object().modified().isAfter(limit);
    }

    private static boolean selects(RuleFilter filter, Version version) {
        StoredObject object = version.object();
        boolean fits = version.isMarker()
                || filter.largerThan() == null
                || (object.size() > filter.largerThan() && object.size() < filter.smallerThan());
        return fits
                && object.key().startsWith(filter.prefix())
                && (filter.tags().isEmpty() || TAG.equals(object.metadata().get(StoredTags.METADATA_KEY)));
    }

    /** Runs passes until one has left nothing due but for what is locked. Covering and clearing a key takes three. */
    void finish() throws IOException {
        for (int pass = 0; pass == 0 || !due().isEmpty(); pass++) {
            assertThat(pass).as("passes that left these due: %s", due()).isLessThan(8);
            world.advance(DAY.dividedBy(2));
            for (int steps = 0; step(); steps++) {
                assertThat(steps).as("steps of a pass").isLessThan(MAX_STEPS);
            }
        }
    }

    private List<Version> due() {
        return model.all().stream()
                .filter(version -> {
                    List<Version> history = model.historyOf(KeyName.of(version.object()));
                    int index = history.indexOf(version);
                    boolean spared = index > 0 && version.isLocked(world.clock.instant(), false);
                    if (spared && isDue(history, index)) {
                        world.tell("spared for its lock", version);
                    }
                    return !spared && isDue(history, index);
                })
                .toList();
    }
}
