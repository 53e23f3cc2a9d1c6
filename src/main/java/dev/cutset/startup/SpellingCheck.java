package dev.cutset.startup;

import dev.cutset.chore.StartRefusedException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.context.ApplicationListener;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Refuses a setting that would be ignored. A misspelt {@code cutset.backends} would otherwise put the data on the
 * embedded backends without a word.
 */
final class SpellingCheck implements ApplicationListener<ApplicationEnvironmentPreparedEvent> {
    private static final String PREFIX = "cutset";

    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        check(event.getEnvironment().getPropertySources(), KnownSettings.all());
    }

    static void check(Iterable<PropertySource<?>> sources, KnownSettings known) {
        for (PropertySource<?> source : sources) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                for (String name : listed.getPropertyNames()) {
                    adviceOn(name, source, known).ifPresent(advice -> {
                        throw new StartRefusedException(
                                name + SettingOrigins.describe(OriginLookup.getOrigin(source, name))
                                        + " is not a setting. " + advice);
                    });
                }
            }
        }
    }

    private static Optional<String> adviceOn(String name, PropertySource<?> source, KnownSettings known) {
        boolean variable = source instanceof SystemEnvironmentPropertySource;
        List<String> elements = Stream.of(name.split(variable ? "[_.]" : "[.\\[\\]]+"))
                .map(element -> variable ? element.toLowerCase(Locale.ROOT) : element)
                .toList();
        boolean ours = !elements.isEmpty() && elements.getFirst().strip().equalsIgnoreCase(PREFIX);
        // Other programs use these too: Kubernetes sets CUTSET_PORT for a service of that name.
        boolean shared =
                variable || source.getName().equals(StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME);
        if (elements.isEmpty()
                || (shared && !ours)
                || (variable ? known.containsVariable(name) : known.contains(elements))) {
            return Optional.empty();
        }
        Optional<String> nearMiss = known.nearest(elements).map(nearest -> "Did you mean " + nearest + "?");
        if (shared) {
            return nearMiss;
        }
        if (ours && known.isSection(elements)) {
            return String.valueOf(source.getProperty(name)).isBlank()
                    ? Optional.empty()
                    : Optional.of("It is a section, with settings under it; docs/configuration.md lists them.");
        }
        if (ours) {
            return nearMiss.or(() -> Optional.of("docs/configuration.md lists the settings."));
        }
        boolean lacksPrefix = known.contains(
                Stream.concat(Stream.of(PREFIX), elements.stream()).toList());
        return lacksPrefix ? Optional.of("Did you mean " + PREFIX + "." + name + "?") : nearMiss;
    }
}
