package dev.cutset.admin.http;

import dev.cutset.access.Credentials;
import dev.cutset.admin.http.GuessThrottle.TooManyGuessesException;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Objects;
import java.util.Set;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.session.NullAuthenticatedSessionStrategy;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.security.web.csrf.CsrfException;
import org.springframework.security.web.csrf.CsrfFilter;
import org.springframework.security.web.header.writers.ReferrerPolicyHeaderWriter.ReferrerPolicy;

/** How a browser logs in and out. Its login cookie counts here alone, and Basic does not. */
@Configuration(proxyBeanMethods = false)
class DashboardSecurity {
    private static final String RETURN_COOKIE = "return";

    private final DashboardLogins logins;
    private final SealedCookies cookies;

    DashboardSecurity(DashboardLogins logins, SealedCookies cookies) {
        this.logins = logins;
        this.cookies = cookies;
    }

    @Bean
    @Order(3)
    SecurityFilterChain dashboardChain(HttpSecurity http) {
        return http.authorizeHttpRequests(requests -> requests.dispatcherTypeMatchers(DispatcherType.ERROR)
                        .permitAll()
                        .requestMatchers("/login", "/assets/**", "/webjars/**")
                        .permitAll()
                        .requestMatchers("/", "/buckets/**", "/health-badge")
                        .access(AdminAuthentication::byRoleOrLaterByPolicy)
                        .anyRequest()
                        .access(AdminAuthentication::byRole))
                .securityContext(
                        context -> context.securityContextRepository(new RequestAttributeSecurityContextRepository()))
                .addFilterBefore(new LoginResumption(logins), CsrfFilter.class)
                .csrf(csrf -> csrf.csrfTokenRepository(logins)
                        .sessionAuthenticationStrategy(new NullAuthenticatedSessionStrategy())
                        .ignoringRequestMatchers(DashboardSecurity::isOwnLoginOrLogout))
                .formLogin(login -> login.loginPage("/login")
                        .successHandler(this::logIn)
                        .failureHandler(DashboardSecurity::refuseLogin))
                .logout(logout -> logout.addLogoutHandler((request, response, _) -> logins.end(request, response)))
                .requestCache(AbstractHttpConfigurer::disable)
                .exceptionHandling(failures -> failures.authenticationEntryPoint(
                                (request, response, _) -> sendToLogin(request, response))
                        .accessDeniedHandler(this::refuse))
                .headers(headers -> headers.contentSecurityPolicy(
                                policy -> policy.policyDirectives(AdminSecurity.CONTENT_POLICY))
                        .referrerPolicy(referrer -> referrer.policy(ReferrerPolicy.SAME_ORIGIN)))
                .build();
    }

    /** These two forms must work however old their tab is, so they need no token unless another site sent them. */
    private static boolean isOwnLoginOrLogout(HttpServletRequest request) {
        String site = request.getHeader("Sec-Fetch-Site");
        return Set.of("/login", "/logout").contains(request.getServletPath())
                && (site == null || site.equals("same-origin"));
    }

    /** Like every redirect here it is relative, so it is right behind any proxy, whatever port and scheme that hides. */
    private void logIn(HttpServletRequest request, HttpServletResponse response, Authentication sender)
            throws IOException {
        logins.begin(request, response, (Credentials) Objects.requireNonNull(sender.getPrincipal()));
        var wanted = cookies.read(request, RETURN_COOKIE, String.class);
        wanted.ifPresent(_ -> cookies.remove(request, response, RETURN_COOKIE));
        response.sendRedirect(wanted.orElse("/"));
    }

    private static void refuseLogin(
            HttpServletRequest request, HttpServletResponse response, AuthenticationException failure)
            throws IOException {
        boolean slowed = failure instanceof TooManyGuessesException;
        AdminAudit.noteError(request, slowed ? "TooManyGuesses" : "WrongKeys");
        response.sendRedirect(slowed ? "/login?wait" : "/login?error");
    }

    private void refuse(HttpServletRequest request, HttpServletResponse response, AccessDeniedException denied)
            throws IOException {
        if (SecurityContextHolder.getContext().getAuthentication() == null) {
            sendToLogin(request, response);
        } else {
            response.sendError(
                    HttpServletResponse.SC_FORBIDDEN,
                    denied instanceof CsrfException
                            ? "The form lacks a valid CSRF token. Reload the page and try again."
                            : "The role of your keys does not allow this.");
        }
    }

    /** A script would follow a redirect unseen, and paste the login form into the page that it is refreshing. */
    private void sendToLogin(HttpServletRequest request, HttpServletResponse response) throws IOException {
        AdminAudit.noteError(request, "NotLoggedIn");
        if (AdminSecurity.isFromScript(request)) {
            response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
            response.setHeader("HX-Refresh", "true");
            return;
        }
        boolean reading = request.getMethod().equals("GET");
        if (reading && String.valueOf(request.getHeader(HttpHeaders.ACCEPT)).contains(MediaType.TEXT_HTML_VALUE)) {
            String query = request.getQueryString();
            String page = request.getRequestURI().replaceFirst("^/+", "/") + (query == null ? "" : "?" + query);
            cookies.write(request, response, RETURN_COOKIE, page);
        }
        response.sendRedirect(reading ? "/login" : "/login?expired");
    }
}
