package dev.cutset.object.planning;

import static dev.cutset.coding.RepairModel.COOPERATIVE;
import static dev.cutset.object.planning.CodeRequest.ANY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.Promise;
import dev.cutset.coding.family.Family;
import dev.cutset.shard.Geometry;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CodePlannerTest {
    private static final Pattern NEAREST = Pattern.compile(
            "nearest choice that works is ([a-z-]+) with n = (\\d+), k = (\\d+), d = (\\d+), h = (\\d+)");

    private static List<String> backends(int count) {
        return zones(count, count);
    }

    private static List<String> zones(int backends, int zones) {
        return IntStream.range(0, backends).mapToObj(i -> "zone" + i % zones).toList();
    }

    private static String chosen(CodeRequest request, List<String> zones) {
        return CodePlanner.choose(request, zones).spec().toString();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        8   |              |     |    |    |   | grouped(6,4,5,1)
        6   |              |     |    |    |   | grouped(6,4,5,1)
        300 |              |     |    |    |   | grouped(6,4,5,1)
        5   |              |     |    |    |   | grouped(4,2,3,1)
        4   |              |     |    |    |   | grouped(4,2,3,1)
        3   |              |     |    |    |   | reed-solomon(3,2,2,1)
        2   |              |     |    |    |   | reed-solomon(2,1,1,1)
        16  |              | 14  |    |    |   | grouped(14,10,13,1)
        16  |              | 9   |    |    |   | grouped(9,6,8,1)
        16  |              |     | 10 |    |   | grouped(14,10,13,1)
        14  |              |     | 10 |    |   | grouped(13,10,12,1)
        16  |              |     |    | 13 |   | grouped(14,10,13,1)
        16  |              | 12  | 8  | 10 |   | grouped(12,8,10,1)
        8   |              | 6   | 4  | 4  |   | reed-solomon(6,4,4,1)
        8   |              |     |    |    | 2 | paired(7,4,5,2)
        16  |              |     |    |    | 2 | paired(9,6,7,2)
        16  |              | 14  | 10 |    | 2 | paired(14,10,11,2)
        8   |              | 6   | 4  |    | 2 | reed-solomon(6,4,4,2)
        8   | diagonal     |     |    |    |   | diagonal(6,4,5,1)
        16  | diagonal     | 14  | 10 |    |   | diagonal(14,10,11,1)
        8   | paired       |     |    |    |   | paired(7,4,5,2)
        8   | paired       | 6   | 4  | 5  |   | paired(6,4,5,1)
        255 | cooperative  |     |    |    |   | cooperative(5,2,3,2)
        16  | long         | 14  | 10 |    |   | long(14,10,13,1)
        8   | reed-solomon |     |    |    |   | reed-solomon(6,4,4,1)
        120 |              | 100 | 97 |    |   | reed-solomon(100,97,97,1)
        """)
    void fillsInWhatIsMissing(
            int backends, String family, Integer n, Integer k, Integer d, Integer h, String expected) {
        assertThat(chosen(CodeRequest.of(family, n, k, d, h), backends(backends)))
                .isEqualTo(expected);
    }

    @Test
    void everyFamilyCanBeAskedForByNameAlone() {
        assertThat(Family.all()).hasSize(11).allSatisfy(family -> {
            CodeChoice choice = CodePlanner.choose(CodeRequest.of(family.name(), null, null, null, null), backends(8));
            assertThat(choice.spec().family()).isEqualTo(family.name());
            assertThat(choice.spec().n()).isLessThan(8);
        });
    }

    @Test
    void anOptionPicksAFamilyThatHasIt() {
        CodeRequest small = CodeRequest.of(null, 6, 2, 5, null);
        assertThat(chosen(small.withOptions(List.of(new Promise(1, 3)), null, null, null), backends(8)))
                .isEqualTo("permutation(6,2,5,1;also=1:3)");
        assertThat(chosen(CodeRequest.of(null, 12, 9, 10, null).withOptions(null, 6, null, null), backends(16)))
                .isEqualTo("compact(12,9,10,1;fold=6)");
        assertThat(chosen(
                        CodeRequest.of(null, 12, 7, 9, null).withOptions(null, null, List.of(2, 0, 1), null),
                        backends(16)))
                .isEqualTo("cooperative(12,7,9,3;only=0,1,2)");
        CodeChoice cooperative = CodePlanner.choose(ANY.withOptions(null, null, null, COOPERATIVE), backends(8));
        assertThat(cooperative.spec()).hasToString("paired(7,4,5,2)");
        assertThat(cooperative.model()).isEqualTo(COOPERATIVE);
    }

    @Test
    void followsWishes() {
        assertThat(chosen(ANY.withWishes(3, null, null), backends(16))).isEqualTo("grouped(9,6,8,1)");
        assertThat(chosen(ANY.withWishes(3, null, null), backends(8))).isEqualTo("grouped(7,4,6,1)");
        assertThat(chosen(ANY.withWishes(null, 1.25, null), backends(16))).isEqualTo("grouped(10,8,9,1)");
        assertThat(chosen(ANY.withWishes(4, 1.4, null), backends(16))).isEqualTo("grouped(14,10,13,1)");
        assertThat(chosen(ANY.withWishes(null, null, 50L), backends(8))).isEqualTo("reed-solomon(6,4,4,1)");

        long objectBytes = Geometry.smallestCodedBytes(CodeSpec.of("grouped", 14, 10, 13, 1)) - 1;
        CodeSpec spec = CodePlanner.choose(
                        CodeRequest.of(null, 14, 10, null, null).withWishes(null, null, objectBytes), backends(16))
                .spec();
        assertThat(spec.d()).isGreaterThan(spec.k());
        assertThat(Geometry.of(spec, objectBytes).code().spec()).isEqualTo(spec);
    }

    @Test
    void prefersALayoutThatOutlastsAZoneAndSaysWhetherItDoes() {
        CodeChoice acrossTwo = CodePlanner.choose(CodeRequest.of(null, null, 4, null, null), zones(10, 2));
        assertThat(acrossTwo.spec().n()).isEqualTo(8);
        assertThat(acrossTwo.reason()).contains("or a whole zone");
        assertThat(CodePlanner.choose(ANY, zones(10, 2)).reason()).contains("but not a whole zone");
    }

    @Test
    void saysWhy() {
        assertThat(CodePlanner.choose(ANY, backends(8)).reason())
                .isEqualTo(
                        "grouped with n = 6, k = 4, d = 5, h = 1 survives 2 failed backends, stores 1.5 bytes for each"
                                + " byte of data, leaves 2 spare backends, and rebuilds 1 lost shard by moving 2.5 where"
                                + " Reed-Solomon moves 4.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        8  |              | 6          | 6  |    |   | less than n = 6            | grouped(6,4,5,1)
        8  |              | 6          | 4  | 6  |   | from k = 4 to n - h = 5    | grouped(6,4,5,1)
        8  |              | 6          | 4  | 3  |   | from k = 4 to n - h = 5    | grouped(6,4,5,1)
        8  |              | 6          | 4  |    | 3 | h must be from 1 to n - k  | grouped(6,4,5,1)
        8  |              | 14         | 10 | 13 | 1 | number of backends, 8      | grouped(8,6,7,1)
        8  |              | 1000000000 |    |    |   | number of backends, 8      | grouped(6,4,5,1)
        8  |              | 1000000000 | 4  |    |   | number of backends, 8      | grouped(6,4,5,1)
        8  |              |            | 9  |    |   | number of backends, 8      | grouped(6,4,5,1)
        8  |              |            | 0  |    |   | k must be at least 1       | grouped(6,4,5,1)
        8  | diagonal     | 8          | 2  | 7  |   | at most 65,536             | diagonal(8,2,3,1)
        24 | diagonal     | 20         | 16 |    |   | at most 65,536             | grouped(20,16,19,1)
        16 | paired       | 14         | 7  | 9  | 2 | 1,024, but would be 15,309 | paired(14,7,8,2)
        16 | grouped      | 14         | 7  | 13 |   | only for d - k + 1 up to 6 | grouped(14,7,12,1)
        8  | grouped      | 7          | 4  | 5  | 2 | does not take h above 1    | grouped(7,4,5,1)
        8  | reed-solomon | 6          | 4  | 5  |   | must have d = k            | reed-solomon(6,4,4,1)
        16 | long         | 15         | 11 |    |   | with k up to 10            | grouped(15,11,14,1)
        8  | clay         |            |    |    |   | family must be one of      | grouped(6,4,5,1)
        """)
    void aRefusalNamesTheRuleAndTheNearestChoice(
            int backends, String family, Integer n, Integer k, Integer d, Integer h, String rule, String nearest) {
        String message = refusal(CodeRequest.of(family, n, k, d, h), backends(backends));
        assertThat(message).contains(rule);
        assertThat(nearestIn(message)).hasToString(nearest);
    }

    @Test
    void refusesWishesThatCannotBeMet() {
        assertThat(refusal(ANY.withWishes(9, null, null), backends(8))).contains("number of backends, 8");
        assertThat(refusal(ANY.withWishes(3, 1.2, null), backends(8))).contains("at most 1.2", "is 1.60");
        assertThat(refusal(ANY.withWishes(null, 0.5, null), backends(8))).contains("must be above 1");
        assertThat(refusal(CodeRequest.of(null, 6, 4, null, null).withWishes(3, null, null), backends(8)))
                .contains("surviving 3 failures");
        assertThat(refusal(
                        CodeRequest.of("grouped", 6, 4, 5, 1).withOptions(null, null, null, COOPERATIVE), backends(8)))
                .contains("does not take the cooperative model");
        assertThat(refusal(ANY, backends(1))).contains("at least 2 backends");
    }

    @Test
    void anyRequestGetsEitherACodeThatKeepsItOrAChoiceThatWorks() {
        Random random = new Random(3);
        List<Integer> numbers = Arrays.asList(
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                1,
                2,
                3,
                4,
                5,
                6,
                8,
                13,
                0,
                -1,
                200,
                Integer.MAX_VALUE,
                Integer.MIN_VALUE);
        int granted = 0;
        for (int trial = 0; trial < 1500; trial++) {
            Integer[] given = IntStream.range(0, 6)
                    .mapToObj(_ -> numbers.get(random.nextInt(numbers.size())))
                    .toArray(Integer[]::new);
            String family = random.nextBoolean()
                    ? null
                    : Family.all().get(random.nextInt(11)).name();
            CodeRequest request = CodeRequest.of(family, given[0], given[1], given[2], given[3])
                    .withOptions(null, trial % 4 == 0 ? given[4] : null, null, trial % 7 == 0 ? COOPERATIVE : null)
                    .withWishes(trial % 3 == 0 ? given[5] : null, trial % 5 == 0 ? 1.4 : null, null);
            List<String> zones = zones(trial % 50 == 0 ? 260 : 2 + random.nextInt(20), 1 + random.nextInt(8));
            try {
                CodeSpec spec = CodePlanner.choose(request, zones).spec();
                Integer[] kept = {spec.n(), spec.k(), spec.d(), spec.h()};
                IntStream.range(0, 4)
                        .forEach(i -> assertThat(given[i]).as("%s", request).isIn(null, kept[i]));
                assertThat(spec.n()).isLessThanOrEqualTo(zones.size());
                granted++;
            } catch (InvalidCodeException e) {
                assertThat(e.rule()).as("%s on %d", request, zones.size()).doesNotContain("fit no layout");
                CodeSpec nearest = nearestIn(e.rule());
                assertThat(nearest.n()).isLessThanOrEqualTo(zones.size());
                if (!e.rule().contains("fold = ")) {
                    assertThat(Code.of(nearest).l()).isPositive();
                }
            }
        }
        assertThat(granted).isBetween(100, 1400);
    }

    @Test
    void comparesEveryFamily() {
        List<FamilyComparison> families = CodePlanner.compare(14, 10, 13, 1);
        assertThat(families).hasSize(11).allMatch(family -> (family.costs() == null) != (family.refusal() == null));
        assertThat(families.stream().filter(family -> family.costs() != null).map(FamilyComparison::family))
                .containsExactly("grouped", "paired", "compact", "long", "reed-solomon");
        FamilyComparison.Costs grouped = families.getFirst().costs();
        assertThat(grouped.l()).isEqualTo(256);
        assertThat(grouped.overhead()).isEqualTo(1.4);
        assertThat(grouped.movedShards()).startsWith(3.25).endsWith(10.0).hasSize(4);
        assertThat(grouped.boundShards()).containsExactly(3.25, 6.0, 8.25, 10.0);
        assertThat(grouped.readShards()).isEqualTo(3.25);
        assertThat(families.getLast().costs().movedShards()).containsOnly(10.0);
        assertThat(families.get(5).refusal()).contains("65,536", "268,435,456");
    }

    @Test
    void comparesTheWidestStripesAndRefusesAbsurdOnes() {
        assertThat(CodePlanner.compare(255, 128, null, null).getLast().costs().movedShards())
                .hasSize(127);
        assertThatThrownBy(() -> CodePlanner.compare(1_000_000_000, 4, 5, 1))
                .isInstanceOf(InvalidCodeException.class)
                .hasMessageContaining("n must be from 2 to 255")
                .hasMessageContaining("nearest choice");
    }

    private static String refusal(CodeRequest request, List<String> zones) {
        return catchThrowableOfType(InvalidCodeException.class, () -> CodePlanner.choose(request, zones))
                .rule();
    }

    private static CodeSpec nearestIn(String message) {
        Matcher nearest = NEAREST.matcher(message);
        assertThat(nearest.find()).as(message).isTrue();
        int[] numbers = IntStream.rangeClosed(2, 5)
                .map(group -> Integer.parseInt(nearest.group(group)))
                .toArray();
        return CodeSpec.of(nearest.group(1), numbers[0], numbers[1], numbers[2], numbers[3]);
    }
}
