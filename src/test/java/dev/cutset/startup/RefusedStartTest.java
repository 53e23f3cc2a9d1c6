package dev.cutset.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.cutset.TestCore;
import dev.cutset.testing.Zones;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A gateway that could store nothing says so in one line, and does not start. */
class RefusedStartTest {
    @TempDir
    Path folder;

    @Test
    void onWindows() {
        assertThat(refusalOf("os.name=Windows 11")).startsWith("Windows is not supported. Run Cutset on Linux");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void withOneBackend() {
        assertThat(refusalOf(Zones.backends(folder, "only"))).contains("only one backend", "needs at least 2");
        assertThat(folder.resolve("only")).doesNotExist();
    }

    private String refusalOf(String... settings) {
        return StartFailureReporter.explain(catchThrowable(() -> new TestCore(folder, settings).close()))
                .orElseThrow();
    }
}
