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
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslManagerBundle;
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
final class S3Kind implements BackendKind {
    private static final Pattern URL = Pattern.compile("s3://(?<bucket>[\\w.-]{3,255})(?<path>/[\\w./-]{0,512})?");
    private static final Pattern HOST_LABEL = Pattern.compile("[a-z0-9][a-z0-9-]{1,61}[a-z0-9]");
    private static final Pattern IP_ADDRESS = Pattern.compile("[\\d.]+|\\[.*]");
    private static final int MAX_CONNECTIONS = 128;

    private final HelperWork work;
    private final BufferPool buffers;
    private final IoSettings io;
    private final Clock clock;
    private final StoreSweeps sweeps;
    private final Supplier<@Nullable SslBundles> bundles;
    private final Supplier<Apache5HttpClient.Builder> connections;

    @Autowired
    S3Kind(
            HelperWork work,
            BufferPool buffers,
            IoSettings io,
            Clock clock,
            StoreSweeps sweeps,
            ObjectProvider<SslBundles> bundles) {
        this(work, buffers, io, clock, sweeps, bundles::getIfAvailable, Apache5HttpClient::builder);
    }

    S3Kind(
            HelperWork work,
            BufferPool buffers,
            IoSettings io,
            Clock clock,
            StoreSweeps sweeps,
            Supplier<@Nullable SslBundles> bundles,
            Supplier<Apache5HttpClient.Builder> connections) {
        this.work = work;
        this.buffers = buffers;
        this.io = io;
        this.clock = clock;
        this.sweeps = sweeps;
        this.bundles = bundles;
        this.connections = connections;
    }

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
        String bucket = url.group("bucket");
        BucketPrefix store = new BucketPrefix(client(setting, bucket, settings), bucket, prefix);
        return new S3Backend(store, new ObjectRemoval(store, clock), sweeps, work, buffers);
    }

    private S3Client client(String setting, String bucket, BackendSettings settings) {
        String address = settings.endpoint();
        URI endpoint = address == null || address.isBlank() ? null : checkedEndpoint(setting, address);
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
                .httpClientBuilder(connections(setting, endpoint, settings.sslBundle()))
                .forcePathStyle(isPathStyle(setting, bucket, endpoint, settings.pathStyle()));
        if (endpoint != null) {
            builder.endpointOverride(endpoint);
        }
        return builder.build();
    }

    private Apache5HttpClient.Builder connections(String setting, @Nullable URI endpoint, @Nullable String bundle) {
        Apache5HttpClient.Builder http = connections
                .get()
                .maxConnections(MAX_CONNECTIONS)
                .connectionTimeout(io.probeTimeout())
                .socketTimeout(io.timeout());
        if (bundle == null || bundle.isBlank()) {
            return http;
        }
        if (endpoint != null && endpoint.getScheme().equals("http")) {
            throw new IllegalArgumentException(
                    setting + ".ssl-bundle is set, but the endpoint " + endpoint + " has no TLS. Change it to https:");
        }
        SslBundles known = bundles.get();
        if (known == null || !known.getBundleNames().contains(bundle)) {
            throw new IllegalArgumentException(
                    setting + ".ssl-bundle is " + bundle + ", but spring.ssl.bundle has none of that name");
        }
        SslManagerBundle managers = known.getBundle(bundle).getManagers();
        return http.tlsTrustManagersProvider(managers::getTrustManagers)
                .tlsKeyManagersProvider(managers::getKeyManagers);
    }

    /** Where a bucket cannot be part of the host's name, the SDK would use the path without a word. */
    private static boolean isPathStyle(
            String setting, String bucket, @Nullable URI endpoint, @Nullable Boolean wanted) {
        if (wanted == null) {
            return endpoint != null;
        }
        if (!wanted
                && endpoint != null
                && IP_ADDRESS.matcher(endpoint.getHost()).matches()) {
            throw new IllegalArgumentException(setting
                    + ".path-style is false, so the endpoint needs a host name, not the address " + endpoint.getHost());
        }
        if (!wanted && !HOST_LABEL.matcher(bucket).matches()) {
            throw new IllegalArgumentException(setting
                    + ".path-style is false, so the bucket's name must be up to 63 lower-case letters, digits and dashes, which "
                    + bucket + " is not");
        }
        return wanted;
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
