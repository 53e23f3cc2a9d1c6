package dev.cutset.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.CutsetProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tool as the real jar runs it. */
class ToolProcessIT {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --help                            |  0 | Usage: cutset
            statsu                            | 64 | cutset status
            ready --url=http://127.0.0.1:0    |  2 | No answer
            """)
    void aCommandEndsWithItsStatusAndNeverStartsSpring(String line, int status, String words) throws IOException {
        List<String> logClasses = List.of("-XX:TieredStopAtLevel=1", "-Xlog:class+load:file=classes.log");
        try (var tool = CutsetProcess.launch(folder, logClasses, List.of(line.split(" ")))) {
            assertThat(tool.awaitExit()).as(tool.output()).isEqualTo(status);
            assertThat(tool.output()).contains(words);
        }
        assertThat(Files.readString(folder.resolve("classes.log")))
                .contains(CommandLineTool.class.getName())
                .doesNotContain("org.springframework.boot.SpringApplication");
        assertThat(folder.resolve("data")).doesNotExist();
    }
}
