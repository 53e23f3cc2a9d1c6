package dev.cutset.s3;

import static dev.cutset.s3.RawRequest.ACCESS_KEY;
import static dev.cutset.s3.RawRequest.SECRET_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.Programs;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Runs S3 clients that know of nothing but one endpoint and its keys, set up as docs/s3.md has it. */
final class ClientShell {
    private final Path home;
    private final URI endpoint;
    private final Map<String, String> environment = new HashMap<>();

    ClientShell(Path home, URI endpoint) throws IOException {
        this.home = home;
        this.endpoint = endpoint;
        Files.createDirectories(home.resolve(".mc"));
        Files.createDirectories(home.resolve(".aws"));
        String host = endpoint.getAuthority();
        Files.writeString(home.resolve(".s3cfg"), """
                [default]
                host_base = %s
                host_bucket = %s
                use_https = False
                access_key = %s
                secret_key = %s
                """.formatted(host, host, ACCESS_KEY, SECRET_KEY));
        Files.writeString(home.resolve(".rclone.conf"), """
                [cutset]
                type = s3
                provider = Other
                endpoint = %s
                access_key_id = %s
                secret_access_key = %s
                """.formatted(endpoint, ACCESS_KEY, SECRET_KEY));
        Files.writeString(home.resolve(".mc/config.json"), """
                {"version": "10", "aliases": {
                  "cutset": {"url": "%1$s", "accessKey": "%2$s", "secretKey": "%3$s", "api": "S3v4", "path": "auto"},
                  "other": {"url": "%1$s", "accessKey": "%2$s", "secretKey": "%3$s", "api": "S3v4", "path": "auto"}}}
                """.formatted(endpoint, ACCESS_KEY, SECRET_KEY));
        // Left to choose, the CLI would ask what machine it is on.
        Files.writeString(home.resolve(".aws/config"), """
                [default]
                s3 =
                  preferred_transfer_client = default
                [profile crt]
                region = us-east-1
                aws_access_key_id = %s
                aws_secret_access_key = %s
                s3 =
                  preferred_transfer_client = crt
                  target_bandwidth = 100MB/s
                """.formatted(ACCESS_KEY, SECRET_KEY));
        environment.putAll(Map.of(
                "HOME", home.toString(),
                "PATH", "/usr/bin:/bin",
                "LANG", "C.UTF-8",
                "AWS_ACCESS_KEY_ID", ACCESS_KEY,
                "AWS_SECRET_ACCESS_KEY", SECRET_KEY,
                "AWS_EC2_METADATA_DISABLED", "true",
                "MC_CONFIG_DIR", home.resolve(".mc").toString(),
                "MC_UPDATE", "off",
                "RESTIC_PASSWORD", "password"));
    }

    ClientShell trusting(Path certificate) {
        List.of("AWS_CA_BUNDLE", "SSL_CERT_FILE", "CURL_CA_BUNDLE")
                .forEach(name -> environment.put(name, certificate.toString()));
        return this;
    }

    /**
     * Runs a command that must succeed, and returns what it printed. A program is Debian's, or conda-forge's if its
     * name begins with {@code current-}. URL, BUCKET and FOLDER are filled in, and {@code <FILE} is the input.
     */
    String run(String template, String bucket, Path directory) throws IOException, InterruptedException {
        Path log = home.resolve("client.log");
        ProcessBuilder builder = new ProcessBuilder()
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        List<String> command = new ArrayList<>();
        for (String word : template.split(" ", -1)) {
            if (word.startsWith("<")) {
                builder.redirectInput(directory.resolve(word.substring(1)).toFile());
            } else {
                command.add(word.replace("URL", endpoint.toString())
                        .replace("BUCKET", bucket)
                        .replace("FOLDER", directory.toString()));
            }
        }
        command.set(0, find(command.getFirst()).toString());
        builder.command(command).environment().clear();
        builder.environment().putAll(environment);
        Process process = builder.start();
        try {
            boolean ended = process.waitFor(5, TimeUnit.MINUTES);
            String output = Files.readString(log);
            assertThat(ended && process.exitValue() == 0)
                    .as("%s%n%s", command, output)
                    .isTrue();
            // These clients retry, which would hide a fault of ours.
            assertThat(output).doesNotContainIgnoringCase("retry", "error");
            return output;
        } finally {
            process.destroyForcibly();
        }
    }

    private static Path find(String program) {
        String current = "current-";
        return program.startsWith(current)
                ? Programs.requireCurrent(program.substring(current.length()))
                : Programs.require(program);
    }
}
