package dev.cutset.recovery.log;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.cluster.ClusterView;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/**
 * The disks that were away at a start, where they were enough to hold every copy of a newer log. The catalog may then
 * be an old backup without knowing it, so nothing is collected.
 *
 * @param copies how many disks keep the log
 */
public record UncheckedLogDisks(List<Integer> disks, int copies) {
    private static final SettingKey<UncheckedLogDisks> KEY = SettingKey.of("log.unseen", UncheckedLogDisks.class);

    public static Optional<UncheckedLogDisks> in(Catalog catalog) {
        return catalog.settings().get(KEY);
    }

    /** Records the disks whose logs could not be listed at a start, if they are enough to matter. */
    public static void note(Catalog catalog, ClusterView view, IntPredicate listed) {
        List<Integer> earlier = in(catalog).map(UncheckedLogDisks::disks).orElse(List.of());
        List<Integer> away = view.current().stream()
                .filter(disk -> disk.formatted() && !listed.test(disk.number()))
                .filter(disk -> earlier.contains(disk.number())
                        || (disk.state() != BackendState.FAILED && disk.state() != BackendState.DRAINED))
                .map(Disk::number)
                .toList();
        new UncheckedLogDisks(away, LogKeepers.wanted(catalog, view)).store(catalog);
    }

    /** Strikes off the disks that have been listed since, or that the administrator has given up. */
    void review(Catalog catalog, ClusterView view, IntPredicate listed) {
        List<Integer> still = disks.stream()
                .filter(number -> !listed.test(number))
                .filter(number -> view.disk(number)
                        .filter(disk -> !disk.heldOut() && !disk.retired())
                        .isPresent())
                .toList();
        new UncheckedLogDisks(still, copies).store(catalog);
    }

    private void store(Catalog catalog) {
        Optional<UncheckedLogDisks> next = disks.size() >= copies ? Optional.of(this) : Optional.empty();
        if (!next.equals(in(catalog))) {

            catalog.update(
                    transaction -> next.ifPresentOrElse(_ -> transaction.set(KEY, this), () -> transaction.unset(KEY)));
        }
    }

    String problem(ClusterView view) {
        return "Nothing is collected, because "
                + disks.stream().map(view::nameOf).collect(Collectors.joining(", "))
                + " have been away since the start and may hold a newer log than this catalog. Bring them back, or"
                + " fail or replace those that are gone for good.";
    }
}
