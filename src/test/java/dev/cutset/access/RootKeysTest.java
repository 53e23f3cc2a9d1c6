package dev.cutset.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RootKeysTest {
    @TempDir
    Path data;

    private RootKeys start() {
        return new RootKeys("", "", data.toString());
    }

    @Test
    void generatedKeysOutlastARestartAndOnlyTheOwnerCanReadThem() throws IOException {
        RootKeys first = start();

        assertThat(start().matches(first.accessKey(), first.secretKey())).isTrue();
        assertThat(Files.getPosixFilePermissions(first.file().orElseThrow()))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        assertThat(new RootKeys("", "", data.resolve("other").toString()).secretKey())
                .hasSize(40)
                .isNotEqualTo(first.secretKey());
    }

    @Test
    void keysAreShownOnceEvenIfTheStartThatMadeThemFailed() {
        start();

        assertThat(start().claimFirstShowing()).isTrue();
        assertThat(start().claimFirstShowing()).isFalse();
    }

    @Test
    void configuredKeysAreNeitherWrittenNorShown() {
        var keys = new RootKeys("root", "open sesame", data.toString());

        assertThat(keys.matches("root", "open sesame")).isTrue();
        assertThat(keys.matches("root", "open sesam")).isFalse();
        assertThat(keys.matches("Root", "open sesame")).isFalse();
        assertThat(keys.claimFirstShowing()).isFalse();
        assertThat(keys.toString()).doesNotContain("sesame");
        assertThat(data).isEmptyDirectory();
    }

    @Test
    void halfAPairIsRefused() {
        assertThatThrownBy(() -> new RootKeys("root", "", data.toString()))
                .isInstanceOf(StartRefusedException.class)
                .hasMessageContaining("Set both");
    }

    @Test
    void aDamagedFileIsRefusedRatherThanReplaced() throws IOException {
        Path file = Files.writeString(data.resolve("root-keys"), "access-key=ABC\n");

        assertThatThrownBy(this::start)
                .isInstanceOf(StartRefusedException.class)
                .hasMessageContaining(file.toString());
        assertThat(file).hasContent("access-key=ABC");
    }
}
