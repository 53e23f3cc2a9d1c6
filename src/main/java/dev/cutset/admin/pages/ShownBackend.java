package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.catalog.entry.BackendState;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.springframework.util.StringUtils;

/** A backend with the tone and the word that its state has on every page. */
record ShownBackend(BackendReport report, StatusTone tone, String word) {
    static ShownBackend of(BackendReport report) {
        if (report.state() == BackendState.UP && report.problem() != null) {
            return new ShownBackend(report, StatusTone.WARN, "No writes");
        }
        return new ShownBackend(
                report,
                StatusTone.of(report.state()),
                StringUtils.capitalize(report.state().name().toLowerCase(Locale.ROOT)));
    }

    /** One nameless group where no zones are set, since a heading over each would say nothing. */
    static Map<String, List<ShownBackend>> byZone(List<ShownBackend> backends) {
        if (backends.stream().allMatch(backend -> backend.report.zone().equals(backend.report.name()))) {
            return Map.of("", backends);
        }
        // Shorter names first, so that disk2 stands before disk10.
        return backends.stream()
                .sorted(Comparator.comparing(
                        backend -> backend.report.name(),
                        Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder())))
                .collect(Collectors.groupingBy(backend -> backend.report.zone(), TreeMap::new, Collectors.toList()));
    }

    /** A drained one can still be read, but holds nothing and takes nothing. */
    public boolean countsAsUp() {
        return report.state().isReadable() && report.state() != BackendState.DRAINED;
    }

    /** The buttons of its row. In lower case and with dashes, each is also a route. */
    public List<String> orders() {
        return switch (report.state()) {
            case UP -> List.of("Drain", "Fail");
            case DRAINING -> List.of("Stop drain", "Fail");
            case DOWN -> List.of("Replace", "Fail");
            case DRAINED, FAILED -> List.of("Replace", "Forget");
        };
    }
}
