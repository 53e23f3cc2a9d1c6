package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.maintenance.transfer.ImportReport;
import dev.cutset.maintenance.transfer.ImportRequest;
import dev.cutset.maintenance.transfer.Imports;
import dev.cutset.maintenance.transfer.MinioIamImport;
import java.io.InputStream;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Starts, shows and cancels imports from another store, and takes in MinIO's users. No page holds a secret of the source. */
@Controller
@RequestMapping(ImportsPage.ADDRESS)
record ImportsPage(Imports imports, MinioIamImport iam) {
    static final String ADDRESS = "/imports";

    private static final Map<String, String> LABELS = Map.of(
            "endpoint", "The address",
            "accessKey", "The access key",
            "secretKey", "The secret key",
            "region", "The region",
            "buckets", "The buckets",
            "maxBytesPerSecond", "The rate limit",
            "workers", "The workers",
            "sslBundle", "The SSL bundle");

    /** An import with the tone and the word of its state. */
    record ShownImport(ImportReport report, StatusTone tone, String word) {
        static ShownImport of(ImportReport report) {
            return switch (report.state()) {
                case RUNNING ->
                    report.waitingFor().isEmpty()
                            ? new ShownImport(report, StatusTone.BUSY, "Running")
                            : new ShownImport(report, StatusTone.WARN, "Waiting");
                case DONE ->
                    report.problemCount() == 0
                            ? new ShownImport(report, StatusTone.GOOD, "Done")
                            : new ShownImport(report, StatusTone.WARN, "Done, with problems");
                case FAILED -> new ShownImport(report, StatusTone.BAD, "Failed");
                case CANCELLED -> new ShownImport(report, StatusTone.IDLE, "Cancelled");
            };
        }
    }

    @GetMapping
    ModelAndView list() {
        return new ModelAndView(
                "imports",
                Map.of(
                        "imports",
                        imports.list().stream().map(ShownImport::of).toList(),
                        "typed",
                        FormAttempt.NOTHING_TYPED));
    }

    @PostMapping
    ModelAndView start(@RequestParam Map<String, String> form) {
        var typed = new FormFields(form, LABELS);
        try {
            return new ModelAndView("redirect:" + ADDRESS + "/"
                    + imports.start(requestOf(typed)).id());
        } catch (RuntimeException failure) {
            PageNotice refusal = PageNotice.refusal("No import was begun.", failure);
            return list().addObject("typed", typed).addObject("outcome", withLabel(refusal));
        }
    }

    private static ImportRequest requestOf(FormFields typed) {
        // A bare 100 is far more likely to mean megabytes than bytes.
        if (typed.text("maxBytesPerSecond").matches("[\\d.]+")) {
            throw new BadInputException("Give the rate limit with its unit, such as 100MB.");
        }
        return new ImportRequest(
                typed.text("endpoint"),
                typed.text("accessKey"),
                typed.text("secretKey"),
                typed.text("region"),
                Stream.of(typed.text("buckets").split("[,\\s]+"))
                        .filter(name -> !name.isEmpty())
                        .toList(),
                typed.size("maxBytesPerSecond"),
                typed.wholeNumber("workers"),
                typed.text("sslBundle").isEmpty() ? null : typed.text("sslBundle"));
    }

    /** The service begins a refusal with the API's name for the field. */
    private static PageNotice withLabel(PageNotice refusal) {
        String first = refusal.detail().split(" ", 2)[0];
        return new PageNotice(
                refusal.tone(),
                refusal.headline(),
                LABELS.getOrDefault(first, first) + refusal.detail().substring(first.length()));
    }

    @GetMapping("/{id}")
    ModelAndView show(@PathVariable UUID id) {
        return new ModelAndView("import", "shown", ShownImport.of(find(id)));
    }

    @GetMapping("/{id}/cancel")
    ModelAndView askToCancel(@PathVariable UUID id) {
        return questionToCancel(find(id)).ask();
    }

    @PostMapping("/{id}/cancel")
    ModelAndView cancel(
            @PathVariable UUID id,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        ConfirmQuestion question = questionToCancel(find(id));
        return question.obey(terms, question.back(), redirect, () -> {
            imports.cancel(id);
            return new PageNotice(StatusTone.INFO, "You cancelled the import.", "");
        });
    }

    /** The body is the zip file, and the answer the part of the page that says what became of it. */
    @PutMapping("/users")
    ModelAndView importUsers(InputStream zip) {
        var answer = new ModelAndView("fragments/imported-users :: report");
        try {
            return answer.addObject("report", iam.read(zip));
        } catch (RuntimeException failure) {
            return answer.addObject("refusal", PageNotice.refusal("That was not imported.", failure));
        }
    }

    private static ConfirmQuestion questionToCancel(ImportReport report) {
        return new ConfirmQuestion(
                "Cancel the import from " + report.endpoint() + "?",
                new PageNotice(
                        StatusTone.INFO,
                        "What has been copied stays.",
                        "A later import copies only what is still missing."),
                "The source is not touched.",
                "Cancel the import",
                ADDRESS + "/" + report.id());
    }

    private ImportReport find(UUID id) {
        return imports.find(id)
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such import."));
    }
}
