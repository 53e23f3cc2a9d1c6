package dev.cutset.backend.s3;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.ShareStream;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Relay;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The store is another Cutset gateway. To try a different one on the loopback, give {@code -Dstore.port}, {@code
 * -Dstore.access-key} and {@code -Dstore.secret-key}, and make its bucket {@code shards} first.
 */
class S3ContractTest extends StoreContract {
    private static final String ACCESS_KEY = System.getProperty("store.access-key", Gateway.ACCESS_KEY);
    private static final String SECRET_KEY = System.getProperty("store.secret-key", Gateway.SECRET_KEY);
    private static final AtomicInteger GETS = new AtomicInteger();

    private static TestGateway gateway;
    private static Relay relay;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        Integer port = Integer.getInteger("store.port");
        if (port == null) {
            gateway = new TestGateway(folder, "cutset.embedded-backends=3");
            gateway.api("PUT", "/buckets/shards", "{\"family\": \"reed-solomon\", \"n\": 3, \"k\": 2}");
            port = URI.create(gateway.s3Url()).getPort();
        }
        relay = new Relay(port);
        relay.tap((direction, bytes, length) -> {
            if (direction == Relay.Direction.REQUEST
                    && new String(bytes, 0, Math.min(length, 4), StandardCharsets.ISO_8859_1).equals("GET ")) {
                GETS.incrementAndGet();
            }
        });
    }

    @AfterAll
    static void stop() throws IOException {
        relay.close();
        if (gateway != null) {
            gateway.close();
        }
    }

    @Override
    BackendSettings settings(String url, String secretKey) {
        return new BackendSettings(
                url, null, "http://127.0.0.1:" + relay.port(), null, ACCESS_KEY, secretKey, null, null);
    }

    @Override
    String secretKey() {
        return SECRET_KEY;
    }

    /** Repairing shard 0 takes every second sub-chunk of 8 with grouped, and all of them with diagonal. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"grouped(6,4,5,1)|5", "diagonal(6,4,5,1)|1"})
    void readsThatTouchAreMerged(String code, int getsPerStripe) throws IOException {
        Sealed shard = sealed(code);
        store(backend, shard.id(), shard.file());
        GETS.set(0);

        try (ShareStream share = backend.share(shard.request())) {
            share.next(MemorySegment.ofArray(new byte[MIB]));
        }

        assertThat(GETS).hasValue(getsPerStripe);
    }

    @Test
    void aListingGoesOnPastPagesOfOtherObjects() throws IOException {
        ShardId shard = new ShardId(new UUID(-1, 0), 0, 0);
        store(backend, shard, new byte[1]);
        for (String name :
                IntStream.range(0, 5).mapToObj(i -> "shards/0-stray-" + i).toList()) {
            ((S3Backend) backend).store().put(name, new byte[1]);
        }
        GETS.set(0);

        assertThat(backend.list(null, 2)).isEqualTo(List.of(shard));
        assertThat(GETS.get()).isGreaterThanOrEqualTo(3);
    }

    @Test
    void badSettingsAreNamed() {
        assertThatThrownBy(() -> open("s3:shards")).hasMessageContaining("cutset.backends.store.url");
        assertThatThrownBy(() -> access.open(settings("s3://shards", " ")))
                .hasMessageContaining("cutset.backends.store.secret-key");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            shards | https://store.test | absent |       | ssl-bundle is absent, but spring.ssl.bundle has none
            shards | http://store.test  | any    |       | ssl-bundle is set, but the endpoint http://store.test has no TLS
            shards | https://127.0.0.1  |        | false | path-style is false, so the endpoint needs a host name
            shards | https://[::1]:9000 |        | false | path-style is false, so the endpoint needs a host name
            a.b.c  | https://store.test |        | false | path-style is false, so the bucket's name must be
            A_b    | https://store.test |        | false | path-style is false, so the bucket's name must be
            """)
    void aSettingThatCannotTakeEffectIsRefused(
            String bucket, String endpoint, String bundle, Boolean pathStyle, String problem) {
        assertThatThrownBy(() -> access.open(
                        new BackendSettings("s3://" + bucket, null, endpoint, null, "a", "b", bundle, pathStyle)))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageStartingWith("cutset.backends.store." + problem);
    }
}
