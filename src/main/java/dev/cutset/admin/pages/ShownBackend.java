package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.catalog.entry.BackendState;
import java.util.List;
import java.util.Locale;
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

    /** A drained one can still be read, but holds nothing and takes nothing. */
    boolean countsAsUp() {
        return report.state().isReadable() && report.state() != BackendState.DRAINED;
    }

    /** The buttons of its row. In lower case and with dashes, each is also a route. */
    public List<String> orders() {
        return switch (report.state()) {
            case UP -> List.of("Drain", "Fail");
            case DRAINING -> List.of("Stop drain", "Fail");
            case DOWN, DRAINED -> List.of("Replace", "Fail");
            case FAILED -> List.of("Replace");
        };
    }
}
