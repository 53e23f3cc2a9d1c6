package dev.cutset;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.spi.ToolProvider;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The library as its users get it. */
class CodingJarIT {
    private static final Path MANUAL = Path.of("docs/library.md");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--add-modules jdk.incubator.vector --enable-native-access=ALL-UNNAMED",
                "--limit-modules jdk.compiler,jdk.zipfs,jdk.management"
            })
    void theManualsExampleRunsAgainstTheJarAlone(String flags, @TempDir Path folder) throws Exception {
        Path source = Files.writeString(folder.resolve("Repair.java"), blockOfManual("java"));
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(flags.split(" ")));
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-cp", jar("").toString(), source.toString()));
        Path printed = folder.resolve("printed");

        Process java = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(printed.toFile())
                .start();
        try {
            assertThat(java.waitFor(2, TimeUnit.MINUTES)).isTrue();
        } finally {
            java.destroyForcibly();
        }

        assertThat(printed).content().contains(blockOfManual("text"));
        assertThat(java.exitValue()).isZero();
    }

    /** The example reaches only some of the classes. Annotations need not be there when a class is loaded. */
    @Test
    void noClassNeedsAnythingButTheJdk() {
        StringWriter missing = new StringWriter();
        PrintWriter out = new PrintWriter(missing, true);

        int status =
                ToolProvider.findFirst("jdeps").orElseThrow().run(out, out, "-verbose:package", jar("").toString());

        assertThat(status).as("%s", missing).isZero();
        assertThat(missing.toString()).contains("java.lang.foreign");
        assertThat(missing.toString().lines())
                .filteredOn(line -> line.startsWith(" ") && line.endsWith("not found"))
                .allMatch(line -> line.contains("org.jspecify.annotations"));
    }

    @Test
    void itComesWithItsSourcesAndJavadocAndNothingOfTheStore() throws IOException {
        assertThat(filesIn(jar("")))
                .contains("dev/cutset/coding/Code.class")
                .allMatch(name -> name.matches("(META-INF|dev/cutset/coding)/.*"));
        assertThat(filesIn(jar("-sources")))
                .contains("dev/cutset/coding/Code.java")
                .allMatch(name -> name.matches("(META-INF|dev/cutset/coding)/.*"));
        assertThat(filesIn(jar("-javadoc"))).anyMatch(name -> name.endsWith("dev/cutset/coding/Code.html"));
    }

    private static String blockOfManual(String language) throws IOException {
        return Files.readString(MANUAL).split("```" + language + "\n", 2)[1].split("\n```", 2)[0];
    }

    private static Path jar(String suffix) {
        return Path.of(System.getProperty("cutset.jar")).resolveSibling("cutset-coding" + suffix + ".jar");
    }

    private static List<String> filesIn(Path jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar.toFile())) {
            return zip.stream()
                    .filter(entry -> !entry.isDirectory())
                    .map(ZipEntry::getName)
                    .toList();
        }
    }
}
