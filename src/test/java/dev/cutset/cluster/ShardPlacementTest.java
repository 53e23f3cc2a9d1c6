package dev.cutset.cluster;

import static dev.cutset.cluster.PaperCluster.TB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.coding.CodeSpec;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ShardPlacementTest {
    private static final CodeSpec SIX_FOUR = CodeSpec.reedSolomon(6, 4);
    private static final long SHARD_BYTES = 1 << 30;

    @Test
    void aNewcomerIsSoughtInThePreferredZoneWhileThatHasRoomUnderTheLimit() {
        ClusterView view = new PaperCluster(3, 3, 3).view();
        ids(100).map(blob -> new ShardPlacement(view, blob, SIX_FOUR, SHARD_BYTES))
                .forEach(placement -> {
                    assertThat(placement.choose(1, List.of("zone0", "zone1"), List.of(), List.of("zone1", "zone0")))
                            .extracting(MountedDisk::zone)
                            .containsExactly("zone1");
                    assertThat(placement.choose(
                                    1, List.of("zone0", "zone1", "zone1"), List.of(), List.of("zone1", "zone0")))
                            .extracting(MountedDisk::zone)
                            .containsExactly("zone0");
                });
    }

    @Test
    void eachZoneGetsShardsOfOneGroupWhereThatFits() {
        CodeSpec code = CodeSpec.parse("grouped(12,8,11,1)");
        ClusterView view = new PaperCluster(3, 3, 2, 2, 1, 1).view();
        List<Integer> all = IntStream.range(0, 12).boxed().toList();
        ids(100).map(blob -> new ShardPlacement(view, blob, code, SHARD_BYTES)).forEach(placement -> {
            Map<Integer, MountedDisk> seated = placement.seat(placement.choose(12, List.of(), List.of()), all);
            assertThat(seated).hasSize(12);
            assertThat(all.stream()
                            .map(index -> seated.get(index).zone() + index % 3)
                            .distinct())
                    .hasSize(6);
        });
    }

    @Test
    void aZoneHoldsNoMoreThanTheParitiesExactlyWhereThatIsPromised() {
        SplittableRandom random = new SplittableRandom(5);
        int promised = 0;
        for (int trial = 0; trial < 300; trial++) {
            ClusterView view =
                    new PaperCluster(random.ints(random.nextInt(1, 7), 1, 6).toArray()).view();
            int n = random.nextInt(3, 13);
            CodeSpec code = CodeSpec.reedSolomon(n, random.nextInt(1, n));
            for (List<MountedDisk> chosen : place(view, code, 10)) {
                assertThat(chosen)
                        .hasSize(Math.min(n, view.current().size()))
                        .map(MountedDisk::number)
                        .doesNotHaveDuplicates();
                assertThat(chosen.size() == n && mostInAZone(chosen) <= n - code.k())
                        .isEqualTo(view.outlastsZone(code));
            }
            promised += view.outlastsZone(code) ? 1 : 0;
        }
        assertThat(promised).isBetween(50, 250);
    }

    @Test
    void whereTheZonesAreTooFewTheShardsAreSplitEvenly() {
        assertThat(place(new PaperCluster(8, 4).view(), SIX_FOUR, 100))
                .allSatisfy(chosen -> assertThat(mostInAZone(chosen)).isEqualTo(3));
    }

    @Test
    void aNewcomerGoesToTheZoneThatHasRoom() {
        ClusterView view = new PaperCluster(3, 3, 3).view();
        List<Integer> kept = List.of(1, 2, 4, 7, 8);
        assertThat(ids(100).flatMap(blob -> new ShardPlacement(view, blob, SIX_FOUR, SHARD_BYTES)
                        .choose(1, view.zonesOf(kept), kept).stream()))
                .hasSize(100)
                .map(MountedDisk::number)
                .containsOnly(5, 6);
    }

    @Test
    void aBackendWithoutRoomOrOutOfServiceTakesNothing() {
        PaperCluster cluster = new PaperCluster(3, 3, 3);
        cluster.setFree(1, SHARD_BYTES);
        cluster.setFree(7, ProbeAnswer.UNKNOWN);
        assertThat(disksOf(place(cluster.view().withFailed(List.of(4)), SIX_FOUR, 200)))
                .containsOnly(2, 3, 5, 6, 7, 8, 9);
    }

    @Test
    void sharesFollowFreeSpace() {
        PaperCluster cluster = new PaperCluster(20, 20, 20);
        IntStream.rangeClosed(1, 30).forEach(i -> cluster.setFree(2 * i, 5 * TB));
        List<Integer> disks = disksOf(place(cluster.view(), SIX_FOUR, 4000));
        double onFuller = (double) disks.stream().filter(disk -> disk % 2 == 0).count();
        assertThat((disks.size() - onFuller) / onFuller).isCloseTo(4, withinPercentage(15));
    }

    /** A healthy GET reads only the data shards, so they decide which disks are busy. */
    @Test
    void equalDisksGetAnEvenShareOfDataShards() {
        for (PaperCluster cluster : List.of(new PaperCluster(2, 2, 2), new PaperCluster(1, 1, 1, 1, 1, 1, 1, 1))) {
            List<Integer> data = disksOf(place(cluster.view(), SIX_FOUR, 5000).stream()
                    .map(chosen -> chosen.subList(0, SIX_FOUR.k()))
                    .toList());
            int disks = cluster.view().current().size();
            for (int disk = 1; disk <= disks; disk++) {
                assertThat(Collections.frequency(data, disk)).isCloseTo(data.size() / disks, withinPercentage(15));
            }
        }
    }

    @Test
    void theSetsOfDisksStayFewAsObjectsComeAndDisksFillALittle() {
        PaperCluster cluster = new PaperCluster(10, 10, 10);
        List<List<MountedDisk>> before = place(cluster.view(), SIX_FOUR, 5000);
        assertThat(Set.copyOf(before)).hasSizeBetween(400, 512);

        IntStream.rangeClosed(1, 30).forEach(disk -> cluster.setFree(disk, 20 * TB - disk * TB / 10));
        assertThat(place(cluster.view(), SIX_FOUR, 5000)).isEqualTo(before);
    }

    @Test
    void aNewBackendChangesOnlyTheGroupsThatTakeIt() {
        PaperCluster cluster = new PaperCluster(10, 10, 10);
        List<List<MountedDisk>> before = place(cluster.view(), SIX_FOUR, 2000);
        int added = cluster.add("zone0");
        List<List<MountedDisk>> after = place(cluster.view(), SIX_FOUR, 2000);

        List<List<MountedDisk>> changed = IntStream.range(0, after.size())
                .filter(i -> !after.get(i).equals(before.get(i)))
                .mapToObj(after::get)
                .toList();
        assertThat(changed.size()).isCloseTo(2000 * 2 / 11, withinPercentage(30));
        assertThat(changed)
                .allSatisfy(
                        chosen -> assertThat(chosen).map(MountedDisk::number).contains(added));
    }

    /** Prints the figures for docs/cluster.md. A set of disks stays in the catalog for as long as its blobs do. */
    @Test
    @Tag("exhaustive")
    void aPetabyteFillsItsDisksEvenlyAndNeedsFewSetsOfDisks() {
        PaperCluster cluster = new PaperCluster(12, 12, 12, 12, 12, 12, 12, 12);
        CodeSpec code = CodeSpec.reedSolomon(14, 10);
        int groups = 2048;
        int rounds = 250;
        long shardBytes = 1000 * TB / code.k() / groups / rounds;
        long[] used = new long[96];
        Set<Set<Integer>> sets = new HashSet<>();
        for (int round = 0; round < rounds; round++) {
            ClusterView view = cluster.view();
            for (int group = 0; group < groups; group++) {
                List<Integer> disks = disksOf(List.of(new ShardPlacement(view, new UUID(0, group), code, shardBytes)
                        .choose(14, List.of(), List.of())));
                sets.add(Set.copyOf(disks));
                disks.forEach(disk -> used[disk - 1] += shardBytes);
            }
            IntStream.range(0, used.length).forEach(i -> cluster.setFree(i + 1, 20 * TB - used[i]));
        }
        var fill = LongStream.of(used).summaryStatistics();
        System.out.printf("%d spreads; disks hold %d to %d bytes%n", sets.size(), fill.getMin(), fill.getMax());
        assertThat(sets).hasSizeLessThan(50_000);
        assertThat(fill.getMax()).isCloseTo(fill.getMin(), withinPercentage(20));
    }

    private static Stream<UUID> ids(int count) {
        return Stream.generate(new RandomIds(new SplittableRandom(1))::next).limit(count);
    }

    private static List<List<MountedDisk>> place(ClusterView view, CodeSpec code, int blobs) {
        return ids(blobs)
                .map(blob -> new ShardPlacement(view, blob, code, SHARD_BYTES).choose(code.n(), List.of(), List.of()))
                .toList();
    }

    private static List<Integer> disksOf(List<List<MountedDisk>> placements) {
        return placements.stream()
                .flatMap(Collection::stream)
                .map(MountedDisk::number)
                .toList();
    }

    private static long mostInAZone(List<MountedDisk> chosen) {
        List<String> zones = chosen.stream().map(MountedDisk::zone).toList();
        return zones.stream()
                .mapToInt(zone -> Collections.frequency(zones, zone))
                .max()
                .orElseThrow();
    }
}
