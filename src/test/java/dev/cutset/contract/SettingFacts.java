package dev.cutset.contract;

import java.io.IOException;
import java.lang.reflect.Parameter;
import java.lang.reflect.RecordComponent;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/**
 * The settings, each of which is also a flag and a variable. Their types come from the code that reads them, because a
 * name in application.yml does not show that anything does. Their defaults come from that file.
 */
final class SettingFacts {
    /** The rest of the file fits Spring to Cutset. */
    private static final Pattern FOR_OPERATORS =
            Pattern.compile("cutset\\..*|server\\..*|spring\\.datasource\\.(url|username|password)");

    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{(cutset\\.[^:}]+)");

    private final List<String> facts = new ArrayList<>();

    private SettingFacts() {}

    static List<String> all() throws IOException {
        var settings = new SettingFacts();
        settings.addDefaults();
        MainClasses.under("dev.cutset").forEach(settings::addReadBy);
        return settings.facts;
    }

    private void addDefaults() throws IOException {
        for (var document : new YamlPropertySourceLoader().load("packaged", new ClassPathResource("application.yml"))) {
            for (String name : ((EnumerablePropertySource<?>) document).getPropertyNames()) {
                if (FOR_OPERATORS.matcher(name).matches()) {
                    String value = String.valueOf(document.getProperty(name));
                    facts.add(name + (value.isEmpty() ? " is unset by default" : " defaults to " + value));
                }
            }
        }
    }

    private void addReadBy(Class<?> type) {
        ConfigurationProperties bound = type.getAnnotation(ConfigurationProperties.class);
        if (bound != null) {
            addSetting(bound.value() + bound.prefix(), ResolvableType.forClass(type));
        }
        Stream.concat(Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
                .flatMap(executable -> Stream.of(executable.getParameters()))
                .forEach(this::addInjected);
    }

    private void addInjected(Parameter parameter) {
        Value injected = parameter.getAnnotation(Value.class);
        if (injected != null) {
            PLACEHOLDER
                    .matcher(injected.value())
                    .results()
                    .forEach(name -> addSetting(name.group(1), ResolvableType.forClass(parameter.getType())));
        }
    }

    private void addSetting(String name, ResolvableType type) {
        Class<?> raw = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
        if (raw.isRecord()) {
            for (RecordComponent component : raw.getRecordComponents()) {
                addSetting(
                        name + "." + DataObjectPropertyName.toDashedForm(component.getName()),
                        ResolvableType.forType(component.getGenericType()));
            }
        } else if (Map.class.isAssignableFrom(raw)) {
            addSetting(name + ".*", type.asMap().getGeneric(1));
        } else {
            facts.add(name + " is read as " + kindOf(raw));
        }
    }

    private static String kindOf(Class<?> type) {
        return Map.<Class<?>, String>of(
                        Boolean.class, "true or false",
                        Integer.class, "a whole number",
                        Long.class, "a whole number",
                        Double.class, "a number",
                        Duration.class, "a duration",
                        DataSize.class, "a size",
                        InetAddress.class, "an address",
                        List.class, "a list")
                .getOrDefault(type, "text");
    }
}
