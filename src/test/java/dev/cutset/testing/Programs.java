package dev.cutset.testing;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;

/** Outside programs that tests drive. A missing one skips the test, or fails it under CI=true. */
public final class Programs {
    private static final String CURRENT_PROGRAMS = "CUTSET_TEST_PROGRAMS";

    private Programs() {}

    /** Finds a program, preferring the system's package to a version manager's shim. */
    public static Path require(String name) {
        Optional<Path> found = Arrays.stream(
                        String.join(File.pathSeparator, "/usr/bin", "/usr/sbin", System.getenv("PATH"))
                                .split(File.pathSeparator))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
        requireThat(found.isPresent(), name + " is not installed");
        return found.orElseThrow();
    }

    /** Finds conda-forge's build of a program that Debian lacks, or has only in an old version. */
    public static Path requireCurrent(String name) {
        String folder = System.getenv(CURRENT_PROGRAMS);
        requireThat(
                folder != null && Files.isExecutable(Path.of(folder, name)),
                name + " is not in the folder that " + CURRENT_PROGRAMS + " names");
        return Path.of(folder, name);
    }

    public static void requireThat(boolean present, String whatIsMissing) {
        if (Boolean.parseBoolean(System.getenv("CI"))) {
            assertTrue(present, whatIsMissing);
        }
        assumeTrue(present, whatIsMissing);
    }
}
