package dev.cutset;

import dev.cutset.chore.Chore;
import dev.cutset.chore.ChoreRunner;
import java.time.Clock;
import java.util.List;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.context.PropertyPlaceholderAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.jetty.autoconfigure.servlet.JettyServletWebServerAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;

/** A disk server. Of Spring Boot it takes the web server and TLS, and nothing else. */
@Configuration(proxyBeanMethods = false)
@Profile("node")
@ImportAutoConfiguration({
    PropertyPlaceholderAutoConfiguration.class,
    JettyServletWebServerAutoConfiguration.class,
    SslAutoConfiguration.class
})
@ComponentScan({"dev.cutset.backend", "dev.cutset.node", "dev.cutset.port"})
class NodeConfiguration {
    @Bean
    @ConditionalOnMissingBean
    Clock clock() {
        return Clock.systemUTC();
    }

    @Bean
    ChoreRunner choreRunner(List<Chore> chores) {
        return new ChoreRunner(List.of(), chores);
    }
}
