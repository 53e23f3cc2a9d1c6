package dev.cutset.admin.http;

import static java.util.Objects.requireNonNullElse;

import dev.cutset.access.SecretSeal;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.boot.web.server.Cookie.SameSite;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/**
 * What the dashboard remembers of a browser is kept by that browser, so that any gateway can serve its next request. The
 * settings of the session's cookie hold for these too: beside {@code cutset-session}, a login is {@code cutset-login}.
 */
@Component
record SealedCookies(SecretSeal seal, ServerProperties server) {
    /** Browsers drop a cookie of over 4,096 bytes without a word. */
    private static final int MAX_VALUE_CHARS = 3900;

    <T> Optional<T> read(HttpServletRequest request, String kind, Class<T> type) {
        String name = nameOf(kind);
        Cookie[] cookies = request.getCookies();
        return (cookies == null ? Stream.<Cookie>empty() : Stream.of(cookies))
                .filter(cookie -> cookie.getName().equals(name))
                .flatMap(cookie -> seal.open(name, cookie.getValue()).stream())
                .findFirst()
                .map(json -> JsonMapper.shared().readValue(json, type));
    }

    /** For a cookie that lasts until the browser is closed. */
    boolean write(HttpServletRequest request, HttpServletResponse response, String kind, Object value) {
        return write(request, response, kind, value, Duration.ofSeconds(-1));
    }

    /** Returns false, and sets nothing, if the value is too large for a cookie. */
    boolean write(
            HttpServletRequest request, HttpServletResponse response, String kind, Object value, Duration lifetime) {
        String name = nameOf(kind);
        String token = seal.seal(name, JsonMapper.shared().writeValueAsString(value));
        if (token.length() > MAX_VALUE_CHARS) {
            return false;
        }
        send(ResponseCookie.from(name, token).maxAge(lifetime), request, response);
        return true;
    }

    void remove(HttpServletRequest request, HttpServletResponse response, String kind) {
        send(ResponseCookie.from(nameOf(kind), "").maxAge(0), request, response);
    }

    private String nameOf(String kind) {
        String session =
                requireNonNullElse(server.getServlet().getSession().getCookie().getName(), "cutset");
        return session.replaceFirst("-session$", "") + "-" + kind;
    }

    private void send(
            ResponseCookie.ResponseCookieBuilder cookie, HttpServletRequest request, HttpServletResponse response) {
        var settings = server.getServlet().getSession().getCookie();
        response.addHeader(
                HttpHeaders.SET_COOKIE,
                cookie.path(requireNonNullElse(settings.getPath(), "/"))
                        .domain(settings.getDomain())
                        .httpOnly(requireNonNullElse(settings.getHttpOnly(), true))
                        .secure(request.isSecure() || requireNonNullElse(settings.getSecure(), false))
                        .sameSite(requireNonNullElse(settings.getSameSite(), SameSite.LAX)
                                .attributeValue())
                        .build()
                        .toString());
    }
}
