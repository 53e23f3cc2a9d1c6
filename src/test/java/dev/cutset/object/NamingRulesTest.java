package dev.cutset.object;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class NamingRulesTest {
    private static final Pattern BUCKET = Pattern.compile("[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");
    private static final Pattern NOT_A_HOST_NAME = Pattern.compile("\\.\\.|\\.-|-\\.|^\\d+\\.\\d+\\.\\d+\\.\\d+$");

    @Test
    void aBucketsNameIsWhatTheRulesPatternsAllow() {
        List<String> names = allTexts("a1.-A", 7);
        names.addAll(List.of("a".repeat(63), "a".repeat(64), "z09", "a`b", "a{b", "a/b", "a:b", "aéb"));
        assertThat(names)
                .hasSize(97_664)
                .allMatch(name -> NamingRules.isBucket(name)
                        == (BUCKET.matcher(name).matches()
                                && !NOT_A_HOST_NAME.matcher(name).find()));
    }

    @Test
    void aKeyIsWhatTheJdkCanEncode() {
        assertThat(allTexts("a?é😀", 4))
                .hasSize(781)
                .allMatch(key -> (catchThrowable(() -> NamingRules.checkKey(key)) == null)
                        == (!key.isEmpty() && UTF_8.newEncoder().canEncode(key)));
    }

    /** Made of chars, not code points, so a surrogate pair comes apart. */
    private static List<String> allTexts(String chars, int maxLength) {
        List<String> texts = new ArrayList<>(List.of(""));
        for (int i = 0; texts.get(i).length() < maxLength; i++) {
            for (int at = 0; at < chars.length(); at++) {
                texts.add(texts.get(i) + chars.charAt(at));
            }
        }
        return texts;
    }
}
