package dev.cutset.cluster;

import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.chore.StartRefusedException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Opens the configured backends. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(ClusterSettings.class)
class ClusterConfiguration {
    @Bean
    @ConditionalOnMissingBean
    RandomIds ids() {
        return new RandomIds(new SecureRandom());
    }

    @Bean
    @ConditionalOnMissingBean
    BackendThreads backendThreads() {
        return BackendThreads.REAL;
    }

    @Bean
    Cluster cluster(
            Catalog catalog,
            ClusterSettings settings,
            List<BackendKind> kinds,
            IoSettings io,
            BackendThreads threads,
            Clock clock) {
        Map<String, BackendSettings> configured = settings.effectiveBackends();
        Map<String, String> nameByPlace = new HashMap<>();
        configured.forEach((name, backend) -> {
            String twin = backend.url() == null ? null : nameByPlace.put(BackendOpener.placeOf(backend), name);
            if (twin != null) {
                throw new StartRefusedException("The backends " + twin + " and " + name + " both have the URL "
                        + backend.url() + ". Each needs a place of its own.");
            }
        });
        try {
            return new Cluster(catalog, configured, new BackendOpener(kinds, io, threads, clock), UUID.randomUUID());
        } catch (IllegalArgumentException e) {
            throw new StartRefusedException(String.valueOf(e.getMessage()), e);
        }
    }
}
