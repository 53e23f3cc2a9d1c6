package dev.cutset.node;

import java.util.Map;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.stereotype.Component;

/** Reads {@code cutset.node.disks} as a start would now: the same arguments and variables, and the files afresh. */
@Component
record DiskSettingsReader(ConfigurableEnvironment atStart) {

    Map<String, String> disks() {
        StandardEnvironment fresh = new StandardEnvironment();
        for (PropertySource<?> source : atStart.getPropertySources()) {
            if (!(source instanceof OriginTrackedMapPropertySource)
                    && !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
                fresh.getPropertySources().addLast(source);
            }
        }
        ConfigDataEnvironmentPostProcessor.applyTo(fresh);
        return Binder.get(fresh)
                .bind("cutset.node.disks", Bindable.mapOf(String.class, String.class))
                .orElseGet(Map::of);
    }
}
