package dev.cutset.backend.s3;

import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IoSettings;
import dev.cutset.shard.BufferPool;
import dev.cutset.testing.TestClock;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hc.client5.http.DnsResolver;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;

/** Opens {@code s3:} backends on a store of the test's own. Every name leads to the loopback, without DNS or a proxy. */
final class StoreAccess {
    final DefaultSslBundleRegistry bundles = new DefaultSslBundleRegistry();
    final Set<String> hostsCalled = ConcurrentHashMap.newKeySet();
    /** Starts at the real time, by which a store dates its uploads. */
    final TestClock clock = new TestClock();

    private final StoreSweeps sweeps = new StoreSweeps(clock);
    private final S3Kind kind;

    StoreAccess(HelperWork work, BufferPool buffers, IoSettings io) {
        clock.advance(Duration.between(clock.instant(), Instant.now()));
        kind = new S3Kind(
                work,
                buffers,
                io,
                clock,
                sweeps,
                () -> bundles,
                () -> Apache5HttpClient.builder()
                        .dnsResolver(new LoopbackNames())
                        .proxyConfiguration(ProxyConfiguration.builder()
                                .useSystemPropertyValues(false)
                                .useEnvironmentVariableValues(false)
                                .build()));
    }

    S3Backend open(BackendSettings settings) {
        return (S3Backend) kind.open("store", settings);
    }

    /** Steps the chore until it rests. */
    void sweep() {
        for (int step = 0; sweeps.step(); step++) {
            if (step == 100) {
                throw new AssertionError("The sweep does not end");
            }
        }
    }

    private final class LoopbackNames implements DnsResolver {
        @Override
        public InetAddress[] resolve(String host) throws UnknownHostException {
            hostsCalled.add(host);
            return new InetAddress[] {InetAddress.getByAddress(host, new byte[] {127, 0, 0, 1})};
        }

        @Override
        public String resolveCanonicalHostname(String host) {
            return host;
        }
    }
}
