package dev.cutset.object.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.admin.http.FormFields;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.family.Family;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;

/** Whatever a refusal offers is accepted when it is typed in. The requests go through the form's own parser. */
class CodeOfferTest {
    private static final Pattern OFFER = Pattern.compile("nearest choice that works is (?<family>[a-z-]+)"
            + " with n = (?<n>\\d+), k = (?<k>\\d+), d = (?<d>\\d+), h = (?<h>\\d+)(, also = (?<also>[\\d:, ]*\\d))?"
            + "(, fold = (?<fold>\\d+))?(, only = (?<only>[\\d, ]*\\d))?\\.");
    private static final Pattern GIVEN_UP = Pattern.compile("“([^”]+)”, which (?:is left empty|becomes ([^;]*[^;.]))");
    private static final Map<CodeField, List<String>> VALUES = Map.ofEntries(
            Map.entry(CodeField.FAILURES, List.of("0", "1", "2", "3", "4", "9", "999999999")),
            Map.entry(CodeField.MAX_OVERHEAD, List.of("0.5", "1.01", "1.2", "1.33", "1.5", "2", "least")),
            Map.entry(CodeField.N, List.of("-1", "3", "6", "7", "9", "14", "300")),
            Map.entry(CodeField.K, List.of("0", "2", "4", "5", "10")),
            Map.entry(CodeField.FAMILY, Family.all().stream().map(Family::name).toList()),
            Map.entry(CodeField.D, List.of("3", "4", "5", "6", "13")),
            Map.entry(CodeField.H, List.of("0", "1", "2", "3")),
            Map.entry(CodeField.MODEL, List.of("centralized", "cooperative")),
            Map.entry(CodeField.ALSO, List.of("1:4", "1:3, 2:4", "2:5")),
            Map.entry(CodeField.FOLD, List.of("1", "4", "6")),
            Map.entry(CodeField.ONLY, List.of("1, 0", "2", "0, 40")),
            Map.entry(CodeField.OBJECT_BYTES, List.of("50", "4KB", "8MB")));

    @Test
    void whateverARefusalOffersIsAcceptedWithEveryFieldThatItDoesNotGiveUp() {
        Random random = new Random(18);
        int refused = 0;
        int withOptions = 0;
        for (int trial = 0; trial < 1000; trial++) {
            List<String> zones = zones(2 + random.nextInt(18), 1 + random.nextInt(20));
            Map<String, String> typed = new HashMap<>();
            for (CodeField field : CodeField.values()) {
                List<String> values = VALUES.get(field);
                if (random.nextInt(field.compareTo(CodeField.H) < 0 ? 3 : 7) == 0) {
                    typed.put(field.parameter(), values.get(random.nextInt(values.size())));
                }
            }
            Optional<CodeOffer> offer = CodePlanner.offer(request(typed), zones);
            if (offer.isPresent()) {
                String message = refusal(typed, zones);
                String trialName = typed + " on " + zones.size() + ": " + message;
                Map<String, String> retyped = typeIn(message, typed, trialName);

                assertThat(CodePlanner.offer(request(retyped), zones))
                        .as(trialName)
                        .isEmpty();
                assertThat(CodePlanner.choose(request(retyped), zones).spec())
                        .as(trialName)
                        .isEqualTo(offer.get().spec());
                assertThat(request(FormFields.ofPlanner(offer.get().request()).fields()))
                        .as(trialName)
                        .isEqualTo(request(retyped));
                assertThat(offer.get().givenUp()).as(trialName).isNotEmpty();
                keepsTheWishesThatItCan(typed, offer.get(), zones, trialName);
                refused++;
                withOptions += message.matches(".*works is .*, (also|fold|only) = .*") ? 1 : 0;
            }
        }
        assertThat(refused).isBetween(400, 900);
        assertThat(withOptions).isGreaterThan(20);
    }

    private static void keepsTheWishesThatItCan(
            Map<String, String> typed, CodeOffer offer, List<String> zones, String trialName) {
        CodeRequest asked = request(typed);
        if (CodePlanner.offer(CodeRequest.ANY.withWishes(asked.failures(), asked.maxOverhead(), null), zones)
                .isEmpty()) {
            assertThat(offer.givenUp()).as(trialName).doesNotContain(CodeField.FAILURES, CodeField.MAX_OVERHEAD);
        }
    }

    /** Does what the message says, and checks that it changes no given field without naming it. */
    private static Map<String, String> typeIn(String message, Map<String, String> typed, String trialName) {
        Map<String, String> retyped = new HashMap<>(typed);
        for (Matcher givenUp = GIVEN_UP.matcher(message); givenUp.find(); ) {
            CodeField field = Stream.of(CodeField.values())
                    .filter(candidate -> candidate.label().equals(givenUp.group(1)))
                    .findFirst()
                    .orElseThrow();
            retyped.put(field.parameter(), Objects.requireNonNullElse(givenUp.group(2), ""));
        }
        Matcher offer = OFFER.matcher(message);
        assertThat(offer.find()).as(trialName).isTrue();
        for (String name : offer.namedGroups().keySet()) {
            String offered = Objects.requireNonNullElse(offer.group(name), "");
            assertThat(retyped.getOrDefault(name, offered).replace("1, 0", "0, 1"))
                    .as(trialName)
                    .isEqualTo(offered);
            retyped.put(name, offered);
        }
        return retyped;
    }

    @Test
    void theLeastOverheadIsGivenSoThatItIsAcceptedAndCanBeAskedFor() {
        List<String> eight = zones(8, 8);
        assertThat(refusal(Map.of("failures", "2", "maxOverhead", "1.33"), eight))
                .contains("8/6 rounded up, is 1.34", "It gives up “Most overhead”, which becomes 1.34.");
        for (String overhead : List.of("1.34", "least")) {
            assertThat(CodePlanner.choose(request(Map.of("failures", "2", "maxOverhead", overhead)), eight)
                            .spec())
                    .hasToString("grouped(8,6,7,1)");
        }
    }

    @Test
    void aWishOutranksTheNumbers() {
        assertThat(refusal(Map.of("failures", "3", "n", "6", "k", "4"), zones(8, 8)))
                .endsWith("grouped with n = 6, k = 3, d = 5, h = 1. It gives up “k”, which becomes 3.");
        assertThat(refusal(Map.of("failures", "9"), zones(8, 8))).contains("“Failures to survive”, which becomes 7");
    }

    @Test
    void aPageNamesAFieldByItsLabel() {
        assertThatThrownBy(() -> request(Map.of("maxOverhead", "1,5"))).hasMessageStartingWith("Most overhead must be");
    }

    private static CodeRequest request(Map<String, String> typed) {
        return FormFields.ofPlanner(typed).codeRequest();
    }

    private static String refusal(Map<String, String> typed, List<String> zones) {
        return Assertions.catchThrowableOfType(
                        InvalidCodeException.class, () -> CodePlanner.choose(request(typed), zones))
                .rule();
    }

    private static List<String> zones(int backends, int zones) {
        return IntStream.range(0, backends).mapToObj(i -> "zone" + i % zones).toList();
    }
}
