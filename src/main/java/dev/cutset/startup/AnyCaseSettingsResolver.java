package dev.cutset.startup;

import java.io.File;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.config.ConfigDataLocation;
import org.springframework.boot.context.config.ConfigDataLocationResolver;
import org.springframework.boot.context.config.ConfigDataLocationResolverContext;
import org.springframework.boot.context.config.Profiles;
import org.springframework.boot.context.config.StandardConfigDataLocationResolver;
import org.springframework.boot.context.config.StandardConfigDataResource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.logging.DeferredLogFactory;
import org.springframework.core.io.ResourceLoader;

/**
 * Finds settings files whose names are in another case, such as {@code gateway.YML}, or {@code Application.yml} in a
 * folder that is searched. Spring would look for the lower-case name. This spells them out for its resolver.
 */
final class AnyCaseSettingsResolver implements ConfigDataLocationResolver<StandardConfigDataResource> {
    private static final String EXTENSION = "\\.((?i:yml|yaml|properties))";
    private static final Pattern FILE = Pattern.compile(".*" + EXTENSION);
    private static final Pattern FOLDER = Pattern.compile("(?:file:)?([^:*]*/)");

    private final StandardConfigDataLocationResolver standard;
    private final String baseName;

    AnyCaseSettingsResolver(DeferredLogFactory logs, Binder settings, ResourceLoader resources) {
        this.standard = new StandardConfigDataLocationResolver(logs, settings, resources);
        this.baseName = settings.bind("spring.config.name", String.class).orElse("application");
    }

    @Override
    public boolean isResolvable(ConfigDataLocationResolverContext context, ConfigDataLocation location) {
        return !spelledOut(location).toString().equals(location.toString());
    }

    @Override
    public List<StandardConfigDataResource> resolve(
            ConfigDataLocationResolverContext context, ConfigDataLocation location) {
        return standard.resolve(context, spelledOut(location));
    }

    @Override
    public List<StandardConfigDataResource> resolveProfileSpecific(
            ConfigDataLocationResolverContext context, ConfigDataLocation location, Profiles profiles) {
        return standard.resolveProfileSpecific(context, spelledOut(location), profiles);
    }

    private ConfigDataLocation spelledOut(ConfigDataLocation group) {
        return Objects.requireNonNull(ConfigDataLocation.of(Stream.of(group.split())
                .flatMap(location ->
                        Stream.concat(Stream.of(location.toString()), oddlyNamedIn(location.getValue()).stream()))
                .map(AnyCaseSettingsResolver::withHint)
                .collect(Collectors.joining(";"))));
    }

    /** With a hint of the type, Spring takes the name as it is. */
    private static String withHint(String location) {
        Matcher file = FILE.matcher(location);
        if (!file.matches()) {
            return location;
        }
        String type = file.group(1).toLowerCase(Locale.ROOT);
        return type.equals(file.group(1)) ? location : location + "[." + type + "]";
    }

    private List<String> oddlyNamedIn(String location) {
        Matcher folder = FOLDER.matcher(location);
        String[] names = folder.matches() ? new File(folder.group(1)).list() : null;
        Pattern settingsFile = Pattern.compile("(?i:" + Pattern.quote(baseName) + ")" + EXTENSION);
        return Stream.of(Objects.requireNonNullElse(names, new String[0]))
                .filter(settingsFile.asMatchPredicate())
                .filter(name -> !name.equals(
                        baseName + name.substring(baseName.length()).toLowerCase(Locale.ROOT)))
                .sorted()
                .map(name -> location + name)
                .toList();
    }
}
