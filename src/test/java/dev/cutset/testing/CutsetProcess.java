package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The packaged jar under plain {@code java -jar}, as a gateway or a node. It exists only for tests named *IT. */
public final class CutsetProcess implements Gateway {
    /** For a process that ends before the optimizing compiler would pay. It cannot use the vector kernel. */
    public static final List<String> BRIEF = List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:+IgnoreUnrecognizedVMOptions", // the next is Linux's
            "-XX:+UseTransparentHugePages",
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote");

    private final Process process;
    private final Path log;

    private CutsetProcess(Process process, Path log) {
        this.process = process;
        this.log = log;
    }

    /** Starts it in {@code folder}, with its data in {@code folder/data}, and waits until it is ready. */
    public static CutsetProcess start(Path folder, String... settings) throws IOException {
        return launch(folder, List.of(), Gateway.arguments(folder.resolve("data"), settings))
                .awaitReady();
    }

    /** Starts it with exactly these options and arguments, and does not wait. */
    public static CutsetProcess launch(Path folder, List<String> jvmOptions, List<String> arguments)
            throws IOException {
        return launch(currentJar(), folder, jvmOptions, arguments);
    }

    public static Path currentJar() {
        return Path.of(Objects.requireNonNull(System.getProperty("cutset.jar"), "only tests named *IT have the jar"));
    }

    /** The same with another jar, such as an earlier release's. */
    public static CutsetProcess launch(Path jar, Path folder, List<String> jvmOptions, List<String> arguments)
            throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(jvmOptions);
        command.add("-jar");
        command.add(jar.toAbsolutePath().toString());
        command.addAll(arguments);
        return launch(folder, new ProcessBuilder(command));
    }

    /** Starts it in some other way, such as through the archive's launcher. */
    public static CutsetProcess launch(Path folder, ProcessBuilder command) throws IOException {
        Path log = Files.createTempFile(Files.createDirectories(folder), "cutset", ".log");
        Process process = command.directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        return new CutsetProcess(process, log);
    }

    public CutsetProcess awaitReady() {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(100))
                .until(() -> !process.isAlive() || output().contains("Cutset is ready."));
        assertThat(process.isAlive()).as(this::output).isTrue();
        return this;
    }

    /** Waits for it to end by itself, and returns its exit status. */
    public int awaitExit() {
        await().atMost(PATIENCE).until(() -> !process.isAlive());
        return process.exitValue();
    }

    /** All that it has printed so far, on both streams. */
    public String output() {
        try {
            return new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public long pid() {
        return process.pid();
    }

    @Override
    public String s3Url() {
        return fromBanner("S3 endpoint");
    }

    @Override
    public String adminUrl() {
        return fromBanner("Dashboard");
    }

    public String nodeUrl() {
        return fromBanner("Disk server");
    }

    public String fromBanner(String label) {
        Matcher row = Pattern.compile("(?m)^  " + label + " +(\\S+)$").matcher(output());
        assertThat(row.find()).as(this::output).isTrue();
        return row.group(1);
    }

    /** {@code kill -9}. */
    public void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    /** Asks it to stop, as systemd would. */
    @Override
    public void close() {
        process.destroy();
        try {
            awaitExit();
        } finally {
            process.destroyForcibly();
        }
    }
}
