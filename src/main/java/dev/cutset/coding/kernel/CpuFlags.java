package dev.cutset.coding.kernel;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The extensions of an x86 CPU as Linux names them, which no Java API tells. Elsewhere there are none. */
final class CpuFlags {
    private static final List<String> FLAGS = read();

    private CpuFlags() {}

    static boolean has(String flag) {
        return FLAGS.contains(flag);
    }

    private static List<String> read() {
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            String flags =
                    lines.filter(line -> line.startsWith("flags")).findFirst().orElse("");
            return List.of(flags.split(" ", -1));
        } catch (IOException | UncheckedIOException e) {
            return List.of();
        }
    }
}
