package dev.cutset;

import dev.cutset.chore.Chore;
import dev.cutset.chore.ChoreRunner;
import dev.cutset.chore.RequestActivity;
import dev.cutset.chore.StartupStep;
import java.time.Clock;
import java.time.ZoneOffset;
import java.util.List;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;

/** A gateway without its ports. */
@Configuration(proxyBeanMethods = false)
@Profile("!node")
@ComponentScan({
    "dev.cutset.backend",
    "dev.cutset.catalog",
    "dev.cutset.cluster",
    "dev.cutset.blob",
    "dev.cutset.object",
    "dev.cutset.access",
    "dev.cutset.repair",
    "dev.cutset.maintenance",
    "dev.cutset.recovery"
})
class CoreConfiguration {
    /** Whole milliseconds, which is what footers and both databases keep. */
    @Bean
    @ConditionalOnMissingBean
    Clock clock() {
        return Clock.tickMillis(ZoneOffset.UTC);
    }

    @Bean
    RequestActivity requestActivity() {
        return new RequestActivity();
    }

    @Bean
    @ConditionalOnMissingBean
    ChoreRunner choreRunner(List<StartupStep> steps, List<Chore> chores) {
        return new ChoreRunner(steps, chores);
    }
}
