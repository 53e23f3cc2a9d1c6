package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.chore.StartRefusedException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.ArrayList;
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

    /** The kinds come in their {@code @Order}, and the first that knows a scheme gets it. */
    @Bean
    Cluster cluster(
            Catalog catalog,
            ClusterSettings settings,
            List<BackendKind> kinds,
            IoSettings io,
            BackendThreads threads,
            Clock clock) {
        List<BackendClient> clients = new ArrayList<>();
        Map<String, String> nameByPlace = new HashMap<>();
        settings.effectiveBackends().forEach((name, backend) -> {
            String url = checkedUrl(name, backend);
            String twin = nameByPlace.put(backend.endpoint() + " " + url.replaceFirst("/+$", ""), name);
            if (twin != null) {
                throw new StartRefusedException("The backends " + twin + " and " + name + " both have the URL " + url
                        + ". Each needs a place of its own.");
            }
            String zone = backend.zone() == null || backend.zone().isBlank() ? name : backend.zone();
            clients.add(new BackendClient(
                    name,
                    zone,
                    url,
                    open(name, url, backend, kinds),
                    new BackendCallQueue(name, io.timeout(), threads),
                    clock));
        });
        return new Cluster(catalog, clients, UUID.randomUUID());
    }

    private static String checkedUrl(String name, BackendSettings backend) {
        if (!name.matches("\\w[\\w.-]{0,62}")) {
            throw new StartRefusedException(
                    "The backend name \"" + name + "\" must be up to 63 letters, digits, dots, dashes and underscores");
        }
        String url = backend.url();
        if (url == null || url.isBlank()) {
            throw new StartRefusedException("cutset.backends." + name + ".url is not set");
        }
        return url;
    }

    private static Backend open(String name, String url, BackendSettings backend, List<BackendKind> kinds) {
        BackendKind kind = kinds.stream()
                .filter(candidate -> candidate.schemes().stream().anyMatch(scheme -> url.startsWith(scheme + ":")))
                .findFirst()
                .orElseThrow(() -> new StartRefusedException("cutset.backends." + name + ".url is " + url
                        + ", but must look like file:/mnt/disk1, http://host:9101/disk1 or s3://bucket/prefix"));
        try {
            return kind.open(name, backend);
        } catch (IllegalArgumentException e) {
            throw new StartRefusedException(String.valueOf(e.getMessage()), e);
        }
    }
}
