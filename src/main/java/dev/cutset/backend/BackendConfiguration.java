package dev.cutset.backend;

import dev.cutset.chore.StartRefusedException;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.coding.kernel.Kernels;
import dev.cutset.shard.BufferPool;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.unit.DataSize;

/** What gateways and nodes both need to work on shards. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties({BufferSettings.class, IoSettings.class})
class BackendConfiguration {
    @Bean
    Kernel kernel(@Value("${cutset.kernel:auto}") String setting) {
        try {
            return Kernels.select(setting);
        } catch (IllegalArgumentException e) {
            throw new StartRefusedException("cutset.kernel: " + e.getMessage(), e);
        }
    }

    @Bean
    BufferPool bufferPool(BufferSettings settings) {
        DataSize size = settings.size();
        return new BufferPool(size == null ? BufferPool.defaultCapacityBytes() : size.toBytes(), settings.maxWait());
    }

    @Bean
    HelperWork helperWork(Kernel kernel, BufferPool buffers) {
        return new HelperWork(kernel, buffers);
    }

    @Bean
    @ConditionalOnMissingBean
    FileLayer fileLayer(Environment settings) {
        boolean direct =
                Binder.get(settings).bind("cutset.io.direct", Boolean.class).orElseGet(() -> false);
        return direct ? FileLayer.REAL : FileLayer.CACHED;
    }
}
