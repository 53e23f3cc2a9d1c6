package dev.cutset.admin.pages;

import dev.cutset.admin.http.AdminRefusal;
import dev.cutset.object.Buckets;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Objects;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * Answers an ordinary refusal, such as a missing object, within the dashboard's frame and with a way back. Scripts, and
 * failures of the store itself, are left to the admin port's bare replies.
 */
@ControllerAdvice(basePackageClasses = PageRefusals.class)
@Order(Ordered.HIGHEST_PRECEDENCE)
record PageRefusals(PageFrame frame, Buckets buckets) {
    @ExceptionHandler(produces = MediaType.TEXT_HTML_VALUE)
    ModelAndView show(Exception failure, HttpServletRequest request, HttpServletResponse response) throws Exception {
        AdminRefusal refusal = AdminRefusal.of(failure)
                .filter(known -> known.status().is4xxClientError() && !response.isCommitted())
                .orElseThrow(() -> failure);
        var page = new ModelAndView("refused", refusal.status());
        page.addObject("title", refusal.status() == HttpStatus.NOT_FOUND ? "This is not here" : "That was not done");
        page.addObject("detail", refusal.detail());
        page.addObject("back", nearestPageTo(request));
        frame.addTo(page, request);
        return page;
    }

    /** The folder or bucket that the address names, if that exists, or else its section. */
    private String nearestPageTo(HttpServletRequest request) {
        List<String> path =
                UriComponentsBuilder.fromPath(request.getRequestURI()).build().getPathSegments();
        if (path.size() < 2) {
            return "/";
        }
        if (path.getFirst().equals("buckets") && buckets.find(path.get(1)).isPresent()) {
            return FolderView.holding(path.get(1), Objects.requireNonNullElse(request.getParameter("key"), ""))
                    .address();
        }
        return path.getFirst().equals("scrub") ? BackendsPage.ADDRESS : "/" + path.getFirst();
    }
}
