package dev.cutset.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The keys that a command shows. They never come from the command line, which other users of the machine can read.
 *
 * @param origin where they were found, for a message
 */
public record AdminKeys(String accessKey, String secretKey, String origin) {
    private static final String ACCESS_KEY = "CUTSET_ACCESS_KEY";
    private static final String SECRET_KEY = "CUTSET_SECRET_KEY";

    /** A gateway's default, and that under the systemd unit and in the container. */
    private static final List<String> USUAL_DATA_FOLDERS = List.of("data", "/var/lib/cutset/data");

    /** From the environment, or else from the data folder. */
    public static AdminKeys find(Map<String, String> environment, @Nullable Path dataDir) {
        String access = environment.getOrDefault(ACCESS_KEY, "").strip();
        String secret = environment.getOrDefault(SECRET_KEY, "").strip();
        if (access.isEmpty() != secret.isEmpty()) {
            throw cannotAsk("Only one of " + ACCESS_KEY + " and " + SECRET_KEY + " is set.");
        }
        if (!access.isEmpty()) {
            return new AdminKeys(access, secret, ACCESS_KEY + " and " + SECRET_KEY);
        }
        List<Path> files = (dataDir == null ? USUAL_DATA_FOLDERS.stream().map(Path::of) : Stream.of(dataDir))
                .map(folder -> folder.resolve("root-keys").toAbsolutePath())
                .distinct()
                .toList();
        return read(files.stream()
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(() -> cannotAsk("Set " + ACCESS_KEY + " and " + SECRET_KEY
                        + ", or name the gateway's data folder with --data-dir. This user finds no keys in " + files
                        + ".")));
    }

    private static AdminKeys read(Path file) {
        Properties kept = new Properties();
        try {
            kept.load(new StringReader(Files.readString(file).replace("\uFEFF", "")));
        } catch (IOException | IllegalArgumentException e) {
            throw cannotAsk("Cannot read " + file + " (" + e + "). Run this as its owner, or set " + ACCESS_KEY
                    + " and " + SECRET_KEY + ".");
        }
        return new AdminKeys(
                kept.getProperty("access-key", "").strip(),
                kept.getProperty("secret-key", "").strip(),
                file.toString());
    }

    String authorization() {
        return "Basic " + Base64.getEncoder().encodeToString((accessKey + ":" + secretKey).getBytes(UTF_8));
    }

    private static CommandException cannotAsk(String message) {
        return new CommandException(ExitStatus.CANNOT_ASK, message);
    }

    @Override
    public String toString() {
        return "the keys from " + origin;
    }
}
