package dev.cutset.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;

/**
 * The keys that may do everything: S3, the admin API and the login. There is no default. Unless both are set, they are
 * generated at the first start and kept in a file that only its owner can read.
 */
@Component
@Profile("!node")
public final class RootKeys {
    private static final String FILE_NAME = "root-keys";
    private static final String UNSEEN_MARKER = "root-keys.unseen";
    private static final String CAPITALS_AND_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    /** No character that a shell, a URL or a configuration file would need quoted. */
    private static final String LETTERS_AND_DIGITS = CAPITALS_AND_DIGITS + "abcdefghijklmnopqrstuvwxyz";

    private static final SecureRandom RANDOM = new SecureRandom();

    private final String accessKey;
    private final String secretKey;
    private final Optional<Path> file;

    /** Takes the given keys or, when both are empty, those kept under {@code dataDir}. */
    public RootKeys(
            @Value("${cutset.root.access-key:}") String accessKey,
            @Value("${cutset.root.secret-key:}") String secretKey,
            @Value("${cutset.data-dir:data}") String dataDir) {
        if (accessKey.isBlank() != secretKey.isBlank()) {
            throw new StartRefusedException("Only one of cutset.root.access-key and cutset.root.secret-key is set."
                    + " Set both, or neither to have keys generated.");
        }
        if (accessKey.isBlank()) {
            Path path = Path.of(dataDir, FILE_NAME);
            Properties kept = loadOrGenerate(path);
            this.accessKey = kept.getProperty("access-key").strip();
            this.secretKey = kept.getProperty("secret-key").strip();
            file = Optional.of(path);
        } else {
            this.accessKey = accessKey.strip();
            this.secretKey = secretKey.strip();
            file = Optional.empty();
        }
        if (!this.accessKey.matches("[\\p{Graph}&&[^:/,]]+")) {
            throw new StartRefusedException("cutset.root.access-key may hold only ASCII letters, digits and punctuation"
                    + " other than ':', '/' and ',', which separate the fields of an Authorization header.");
        }
    }

    public String accessKey() {
        return accessKey;
    }

    public String secretKey() {
        return secretKey;
    }

    /** Compares in a time that tells nothing about either key. */
    @SuppressWarnings("ShortCircuitBoolean") // Both comparisons must always run.
    public boolean matches(String access, String secret) {
        return MessageDigest.isEqual(access.getBytes(UTF_8), accessKey.getBytes(UTF_8))
                & MessageDigest.isEqual(secret.getBytes(UTF_8), secretKey.getBytes(UTF_8));
    }

    /** Where the keys are kept; empty when they come from the settings. */
    public Optional<Path> file() {
        return file;
    }

    /** True once for generated keys, even when the start that made them failed before it could show them. */
    public boolean claimFirstShowing() {
        return file.isPresent()
                && file.get().resolveSibling(UNSEEN_MARKER).toFile().delete();
    }

    @Override
    public String toString() {
        return "RootKeys[accessKey=" + accessKey + "]";
    }

    private static Properties loadOrGenerate(Path file) {
        var kept = new Properties();
        try {
            if (!Files.exists(file)) {
                generate(file);
            }
            kept.load(new StringReader(Files.readString(file).replace("\uFEFF", "")));
        } catch (IOException | IllegalArgumentException e) {
            throw new StartRefusedException("Cannot keep the root keys in " + file.toAbsolutePath() + " (" + e
                    + "). Set cutset.data-dir to a folder that this user can write to.");
        }
        if (kept.getProperty("access-key", "").isBlank()
                || kept.getProperty("secret-key", "").isBlank()) {
            throw new StartRefusedException(file.toAbsolutePath()
                    + " lacks its access-key or secret-key line. Restore it, or delete it to have new keys generated.");
        }
        return kept;
    }

    /** The file appears whole or not at all, and is never readable by others: temporary files are the owner's alone. */
    private static void generate(Path file) throws IOException {
        Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
        Files.createDirectories(folder);
        Files.writeString(folder.resolve(UNSEEN_MARKER), "");
        Path draft = Files.createTempFile(folder, FILE_NAME, ".tmp");
        try {
            Files.writeString(draft, "access-key=" + newAccessKey() + "\nsecret-key=" + newSecretKey() + "\n");
            try (var channel = FileChannel.open(draft, WRITE)) {
                channel.force(true);
            }
            Files.move(draft, file);
        } finally {
            Files.deleteIfExists(draft);
        }
        try (var channel = FileChannel.open(folder, READ)) {
            channel.force(true);
        }
    }

    static String newAccessKey() {
        return randomText(CAPITALS_AND_DIGITS, 20);
    }

    static String newSecretKey() {
        return randomText(LETTERS_AND_DIGITS, 40);
    }

    private static String randomText(String alphabet, int length) {
        var text = new StringBuilder(length);
        RANDOM.ints(length, 0, alphabet.length()).forEach(index -> text.append(alphabet.charAt(index)));
        return text.toString();
    }
}
