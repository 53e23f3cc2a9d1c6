package dev.cutset.startup;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.type.classreading.MetadataReader;
import org.springframework.core.type.filter.AnnotationTypeFilter;
import org.springframework.util.ClassUtils;

/**
 * The names of Cutset's settings, in which {@code *} stands for a name that the operator chooses.
 *
 * @param names such as {@code cutset.backends.*.url}
 */
record KnownSettings(List<String> names) {
    private static final String ANY = "*";
    private static final int MAX_TYPING_ERRORS = 2;

    /** Those in the packaged application.yml and those that the settings records declare. */
    static KnownSettings all() {
        return new KnownSettings(
                Stream.concat(listed().stream(), declared().stream()).distinct().toList());
    }

    static List<String> listed() {
        try {
            var packaged = new YamlSettingsLoader().load("packaged", new ClassPathResource("application.yml"));
            return packaged.stream()
                    .flatMap(document -> Stream.of(((EnumerablePropertySource<?>) document).getPropertyNames()))
                    .filter(name -> name.matches("cutset\\..*|server\\.(port|address)"))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static List<String> declared() {
        var isSettings = new AnnotationTypeFilter(ConfigurationProperties.class, /* considerMetaAnnotations= */ false);
        var scanner = new ClassPathScanningCandidateComponentProvider(/* useDefaultFilters= */ false) {
            @Override
            protected boolean isCandidateComponent(MetadataReader type) throws IOException {
                // Whatever its profile: a gateway and a node may share one file.
                return isSettings.match(type, getMetadataReaderFactory());
            }
        };
        // Reading every class of the product would add half a second to each start.
        scanner.setResourcePattern("**/*Settings.class");
        var names = new ArrayList<String>();
        for (var found : scanner.findCandidateComponents("dev.cutset")) {
            Class<?> type = ClassUtils.resolveClassName(Objects.requireNonNull(found.getBeanClassName()), null);
            var properties =
                    Objects.requireNonNull(AnnotationUtils.findAnnotation(type, ConfigurationProperties.class));
            collect(properties.prefix(), ResolvableType.forClass(type), names);
        }
        return names;
    }

    private static void collect(String name, ResolvableType type, List<String> names) {
        Class<?> raw = type.toClass();
        if (raw.isRecord()) {
            for (RecordComponent component : raw.getRecordComponents()) {
                collect(
                        name + "." + DataObjectPropertyName.toDashedForm(component.getName()),
                        ResolvableType.forType(component.getGenericType()),
                        names);
            }
        } else if (Map.class.isAssignableFrom(raw)) {
            collect(name + "." + ANY, type.asMap().getGeneric(1), names);
        } else {
            names.add(name);
            if (Collection.class.isAssignableFrom(raw)) {
                collect(name + "." + ANY, type.asCollection().getGeneric(), names);
            }
        }
    }

    /** Whether Spring's relaxed binding takes this name, given as its elements, for a setting. */
    boolean contains(List<String> elements) {
        return candidatesFor(elements)
                .anyMatch(known -> known.size() == elements.size() && startsWith(known, elements));
    }

    /** Whether the name is a heading that settings stand under, as {@code cutset.admin} is. */
    boolean isSection(List<String> elements) {
        return candidatesFor(elements).anyMatch(known -> known.size() > elements.size() && startsWith(known, elements));
    }

    /** In the environment an underscore may stand for a dot or a dash, or be left out. */
    boolean containsVariable(String variable) {
        return names.stream()
                .map(name -> Stream.of(name.split("\\*", -1))
                        .map(KnownSettings::lettersOf)
                        .collect(Collectors.joining(".+")))
                .anyMatch(lettersOf(variable)::matches);
    }

    /** The setting that a slip of the hand would turn into this name. */
    Optional<String> nearest(List<String> elements) {
        String typed = lettersOf(String.join("", elements));
        return candidatesFor(elements)
                .map(known -> String.join(".", known))
                .filter(known -> editDistance(lettersOf(known), typed) <= MAX_TYPING_ERRORS)
                .min(Comparator.comparingInt(known -> editDistance(lettersOf(known), typed)));
    }

    /** Every setting, with the operator's own names filled in from {@code elements}. */
    private Stream<List<String>> candidatesFor(List<String> elements) {
        return names.stream().map(name -> {
            String[] known = name.split("\\.", -1);
            for (int i = 0; i < Math.min(known.length, elements.size()); i++) {
                known[i] = known[i].equals(ANY) ? elements.get(i) : known[i];
            }
            return List.of(known);
        });
    }

    private static boolean startsWith(List<String> name, List<String> prefix) {
        return name.subList(0, prefix.size()).stream()
                .map(KnownSettings::lettersOf)
                .toList()
                .equals(prefix.stream().map(KnownSettings::lettersOf).toList());
    }

    private static String lettersOf(String name) {
        StringBuilder letters = new StringBuilder(name.length());
        for (int i = 0; i < name.length(); i++) {
            char c = Character.toLowerCase(name.charAt(i));
            if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) {
                letters.append(c);
            }
        }
        return letters.toString();
    }

    private static int editDistance(String a, String b) {
        int[] row = new int[b.length() + 1];
        Arrays.setAll(row, j -> j);
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replaced = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, 1 + Math.min(row[j], row[j - 1]));
            }
        }
        return row[b.length()];
    }
}
