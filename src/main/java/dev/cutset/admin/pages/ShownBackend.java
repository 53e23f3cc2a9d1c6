package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.catalog.entry.BackendState;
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
}
