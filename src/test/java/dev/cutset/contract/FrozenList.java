package dev.cutset.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** What one release promised on one subject, a fact a line. */
record FrozenList(Path file, List<String> facts) {
    static FrozenList read(Path file) throws IOException {
        List<String> facts = Files.readAllLines(file);
        assertThat(facts).as(file.toString()).isNotEmpty();
        return new FrozenList(file, facts);
    }

    void assertKeptBy(List<String> offered) {
        Set<String> kept = Set.copyOf(offered);
        List<String> gone = facts.stream().filter(fact -> !kept.contains(fact)).toList();
        if (!gone.isEmpty()) {
            throw new AssertionError("Programs rely on these lines of " + file + ", which are no longer true:\n"
                    + String.join("\n", gone));
        }
    }
}
