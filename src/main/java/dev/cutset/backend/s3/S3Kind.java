package dev.cutset.backend.s3;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IoSettings;
import dev.cutset.shard.BufferPool;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Clock;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Opens {@code s3:} backends. It uses the keys in the settings, and never looks for others. */
@Component
record S3Kind(HelperWork work, BufferPool buffers, IoSettings io, Clock clock) implements BackendKind {
    private static final Pattern URL = Pattern.compile("s3://(?<bucket>[\\w.-]{3,255})(?<path>/[\\w./-]{0,512})?");
    private static final int MAX_CONNECTIONS = 128;

    @Override
    public Set<String> schemes() {
        return Set.of("s3");
    }

    @Override
    public Backend open(String name, BackendSettings settings) {
        String setting = "cutset.backends." + name;
        Matcher url = URL.matcher(Objects.requireNonNull(settings.url()));
        if (!url.matches()) {
            throw new IllegalArgumentException(setting + ".url is " + settings.url() + ", but must look like"
                    + " s3://bucket/prefix, in letters, digits, dots, dashes and underscores");
        }
        String prefix = (Objects.requireNonNullElse(url.group("path"), "") + "/")
                .replaceAll("/+", "/")
                .substring(1);
        return new S3Backend(
                new BucketPrefix(client(setting, settings), url.group("bucket"), prefix), work, buffers, clock);
    }

    private S3Client client(String setting, BackendSettings settings) {
        String region = settings.region();
        S3ClientBuilder builder = S3Client.builder()
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(
                        required(setting + ".access-key", settings.accessKey()),
                        required(setting + ".secret-key", settings.secretKey()))))
                .region(region == null || region.isBlank() ? Region.US_EAST_1 : Region.of(region))
                .defaultsMode(DefaultsMode.STANDARD)
                // Uploads carry Content-MD5, which every store knows. The newer checksums break older ones.
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false))
                .overrideConfiguration(calls -> calls.apiCallTimeout(io.timeout()))
                .httpClientBuilder(Apache5HttpClient.builder()
                        .maxConnections(MAX_CONNECTIONS)
                        .connectionTimeout(io.probeTimeout())
                        .socketTimeout(io.timeout()));
        String endpoint = settings.endpoint();
        if (endpoint != null && !endpoint.isBlank()) {
            builder.endpointOverride(checkedEndpoint(setting, endpoint)).forcePathStyle(true);
        }
        return builder.build();
    }

    private static String required(String setting, @Nullable String value) {
        if (value == null || value.isBlank()) {
            throw new IllegalArgumentException(setting + " is not set, and an s3: backend needs it");
        }
        return value;
    }

    private static URI checkedEndpoint(String setting, String endpoint) {
        String problem = setting + ".endpoint is " + endpoint + ", but must look like https://host:port";
        try {
            URI uri = new URI(endpoint);
            if (uri.getHost() == null || !String.valueOf(uri.getScheme()).matches("https?")) {
                throw new IllegalArgumentException(problem);
            }
            return uri;
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(problem, e);
        }
    }
}
