package dev.cutset.admin.http;

import dev.cutset.access.Credentials;
import dev.cutset.access.EndedLogins;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.security.core.Authentication;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.security.web.csrf.CsrfTokenRepository;
import org.springframework.security.web.csrf.DefaultCsrfToken;
import org.springframework.stereotype.Component;

/**
 * A login is a sealed cookie, so it holds on every gateway and through a restart. It names a key, whose rights are
 * looked up for each request. Its CSRF token is inside it: cookies know no ports, so a page served from a public bucket
 * could plant one that stood beside it.
 */
@Component
final class DashboardLogins implements CsrfTokenRepository {
    private static final String COOKIE = "login";
    private static final String CURRENT = DashboardLogins.class.getName();
    private static final int RENEWALS_A_TIMEOUT = 30;

    /** @param fingerprint tells the key from a later one of the same name */
    record DashboardLogin(UUID id, String csrfToken, String accessKey, String fingerprint, Instant expires) {
        DashboardLogin until(Instant later) {
            return new DashboardLogin(id, csrfToken, accessKey, fingerprint, later);
        }

        boolean isOf(Credentials credentials) {
            return accessKey.equals(credentials.accessKey()) && fingerprint.equals(credentials.fingerprint());
        }
    }

    private final SealedCookies cookies;
    private final AdminAuthentication authentication;
    private final EndedLogins ended;
    private final Clock clock;
    private final Duration timeout;

    DashboardLogins(
            SealedCookies cookies,
            AdminAuthentication authentication,
            EndedLogins ended,
            Clock clock,
            @Value("${server.servlet.session.timeout}") String timeout) {
        this.cookies = cookies;
        this.authentication = authentication;
        this.ended = ended;
        this.clock = clock;
        Duration given = DurationStyle.detectAndParse(timeout, ChronoUnit.SECONDS);
        // To a servlet container, a timeout of zero or less means none.
        this.timeout = given.isPositive() ? given : Duration.ofDays(365);
    }

    /** Logging in again, as from a second tab, keeps the login, and so the forms of the first tab. */
    void begin(HttpServletRequest request, HttpServletResponse response, Credentials credentials) {
        Instant expires = clock.instant().plus(timeout);
        DashboardLogin login = current(request)
                .filter(earlier -> earlier.isOf(credentials))
                .map(earlier -> earlier.until(expires))
                .orElseGet(() -> new DashboardLogin(
                        UUID.randomUUID(),
                        UUID.randomUUID().toString(),
                        credentials.accessKey(),
                        credentials.fingerprint(),
                        expires));
        cookies.write(request, response, COOKIE, login);
    }

    /** Who the request's cookie proves it to be from. Each use puts off the login's end. */
    Optional<Authentication> resume(HttpServletRequest request, HttpServletResponse response) {
        Instant now = clock.instant();
        return cookies.read(request, COOKIE, DashboardLogin.class)
                .filter(login -> now.isBefore(login.expires()) && !ended.contains(login.id()))
                .flatMap(login -> authentication
                        .find(login.accessKey())
                        .filter(login::isOf)
                        .map(credentials -> {
                            request.setAttribute(CURRENT, login);
                            Instant later = now.plus(timeout);
                            if (later.isAfter(login.expires().plus(timeout.dividedBy(RENEWALS_A_TIMEOUT)))) {
                                cookies.write(request, response, COOKIE, login.until(later));
                            }
                            return authentication.admit(request, credentials);
                        }));
    }

    void end(HttpServletRequest request, HttpServletResponse response) {
        cookies.remove(request, response, COOKIE);
        // Twice the timeout, for a gateway whose clock is ahead.
        current(request)
                .ifPresent(login -> ended.add(login.id(), clock.instant().plus(timeout.multipliedBy(2))));
    }

    @Override
    public @Nullable CsrfToken loadToken(HttpServletRequest request) {
        return current(request).map(login -> csrfTokenOf(login.csrfToken())).orElse(null);
    }

    /** Without a login, no token is good. */
    @Override
    public CsrfToken generateToken(HttpServletRequest request) {
        return csrfTokenOf(UUID.randomUUID().toString());
    }

    @Override
    public void saveToken(@Nullable CsrfToken token, HttpServletRequest request, HttpServletResponse response) {
        // The token begins and ends with its login.
    }

    /** Empty for a request without a login. */
    static String idOf(HttpServletRequest request) {
        return current(request).map(login -> login.id().toString()).orElse("");
    }

    private static Optional<DashboardLogin> current(HttpServletRequest request) {
        return Optional.ofNullable((DashboardLogin) request.getAttribute(CURRENT));
    }

    private static CsrfToken csrfTokenOf(String value) {
        return new DefaultCsrfToken("X-CSRF-TOKEN", "_csrf", value);
    }
}
