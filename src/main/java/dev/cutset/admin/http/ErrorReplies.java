package dev.cutset.admin.http;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.webmvc.error.ErrorController;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.transaction.TransactionException;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.servlet.ModelAndView;

/** Answers every failure on the admin port: with a page for a browser, and with an RFC 9457 problem for a program. */
@Controller
@ControllerAdvice
final class ErrorReplies implements ErrorController {
    private static final Logger log = LoggerFactory.getLogger(ErrorReplies.class);

    record Problem(String type, String title, int status, String detail) {}

    @ExceptionHandler
    Object fromController(Exception failure, HttpServletRequest request, HttpServletResponse response)
            throws Exception {
        if (response.isCommitted()) {
            // Only breaking the connection can still tell the client that the answer is incomplete.
            throw failure;
        }
        if (failure instanceof ErrorResponse spring) {
            spring.getHeaders().forEach((name, values) -> response.setHeader(name, String.join(", ", values)));
        }
        if (failure instanceof DataAccessException || failure instanceof TransactionException) {
            log.warn("The catalog does not answer: {}", failure.toString());
        }
        return reply(request.getRequestURI(), request, AdminRefusal.of(failure).orElseGet(() -> unforeseen(failure)));
    }

    /** Filters and Jetty itself fail before any controller is reached. */
    @RequestMapping("/error")
    Object fromContainer(HttpServletRequest request) {
        HttpStatus status = request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) instanceof Integer code
                ? Objects.requireNonNullElse(HttpStatus.resolve(code), HttpStatus.INTERNAL_SERVER_ERROR)
                : HttpStatus.NOT_FOUND;
        String detail = status.is5xxServerError()
                ? "The request failed. The log has the cause."
                : Objects.toString(request.getAttribute(RequestDispatcher.ERROR_MESSAGE), status.getReasonPhrase());
        return reply(
                String.valueOf(request.getAttribute(RequestDispatcher.ERROR_REQUEST_URI)),
                request,
                new AdminRefusal(status, detail));
    }

    private static AdminRefusal unforeseen(Exception failure) {
        if (failure instanceof IOException) {
            log.warn("A request to the admin port failed: {}", failure.toString());
            return new AdminRefusal(
                    HttpStatus.SERVICE_UNAVAILABLE, "Reading or writing failed: " + failure.getMessage());
        }
        log.error("A request to the admin port failed", failure);
        return new AdminRefusal(HttpStatus.INTERNAL_SERVER_ERROR, "The request failed. The log has the cause.");
    }

    private static Object reply(String path, HttpServletRequest request, AdminRefusal refusal) {
        HttpStatus status = refusal.status();
        String accepted = String.valueOf(request.getHeader(HttpHeaders.ACCEPT));
        if (path.startsWith("/api/") || path.startsWith("/actuator") || accepted.contains("json")) {
            return ResponseEntity.status(status)
                    .contentType(MediaType.APPLICATION_PROBLEM_JSON)
                    .body(new Problem("about:blank", status.getReasonPhrase(), status.value(), refusal.detail()));
        }
        return new ModelAndView("error", Map.of("error", status.getReasonPhrase(), "detail", refusal.detail()), status);
    }
}
