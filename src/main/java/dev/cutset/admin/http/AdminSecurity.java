package dev.cutset.admin.http;

import dev.cutset.access.RootKeys;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.MediaType;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AuthenticationSuccessHandler;
import org.springframework.security.web.authentication.SavedRequestAwareAuthenticationSuccessHandler;
import org.springframework.security.web.csrf.MissingCsrfTokenException;
import org.springframework.security.web.header.writers.ReferrerPolicyHeaderWriter.ReferrerPolicy;
import org.springframework.security.web.savedrequest.HttpSessionRequestCache;

/**
 * Programs use Basic and get no session; browsers use a session and a CSRF token. Neither works in the other's place,
 * and no Basic challenge is ever sent, so a browser has nothing that another site could make it replay.
 */
@Configuration(proxyBeanMethods = false)
class AdminSecurity {
    private static final String CONTENT_POLICY = "default-src 'none'; script-src 'self'; style-src 'self';"
            + " img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none';"
            + " frame-ancestors 'none'";

    @Bean
    AuthenticationManager rootAuthentication(RootKeys keys) {
        return attempt -> {
            // Pasted keys often bring a space with them, and real ones never end in one.
            if (!keys.matches(
                    attempt.getName().strip(),
                    String.valueOf(attempt.getCredentials()).strip())) {
                throw new BadCredentialsException("These are not the root keys");
            }
            return UsernamePasswordAuthenticationToken.authenticated(keys.accessKey(), null, List.of());
        };
    }

    @Bean
    @Order(1)
    SecurityFilterChain apiSecurity(HttpSecurity http) {
        return forPrograms(http, "/api/**", "Send the root access key and secret key with Basic authentication.")
                .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                .build();
    }

    @Bean
    @Order(2)
    SecurityFilterChain actuatorSecurity(HttpSecurity http, @Value("${cutset.metrics.token:}") String token) {
        var scrapes = new ScrapeAccess(token);
        return forPrograms(
                        http,
                        "/actuator/**",
                        "Send cutset.metrics.token as a bearer token, or the root keys with Basic authentication.")
                .authorizeHttpRequests(requests -> requests.requestMatchers("/actuator/health/**")
                        .permitAll()
                        .requestMatchers(request ->
                                request.getServletPath().equals("/actuator/prometheus") && scrapes.allows(request))
                        .permitAll()
                        .anyRequest()
                        .authenticated())
                .build();
    }

    @Bean
    @Order(3)
    SecurityFilterChain dashboardSecurity(HttpSecurity http) {
        var pageToReturnTo = new HttpSessionRequestCache();
        pageToReturnTo.setRequestMatcher(AdminSecurity::isNavigation);
        return http.authorizeHttpRequests(requests -> requests.dispatcherTypeMatchers(DispatcherType.ERROR)
                        .permitAll()
                        .requestMatchers("/login", "/assets/**", "/webjars/**")
                        .permitAll()
                        .anyRequest()
                        .authenticated())
                .formLogin(login -> login.loginPage("/login").successHandler(returnToSavedPage()))
                .requestCache(cache -> cache.requestCache(pageToReturnTo))
                .exceptionHandling(failures -> failures.authenticationEntryPoint(
                                (request, response, _) -> sendToLogin(request, response))
                        .accessDeniedHandler((request, response, denied) -> {
                            if (denied instanceof MissingCsrfTokenException
                                    && SecurityContextHolder.getContext().getAuthentication() == null) {
                                sendToLogin(request, response);
                            } else {
                                response.sendError(
                                        HttpServletResponse.SC_FORBIDDEN,
                                        "The form lacks a valid CSRF token. Reload the page and try again.");
                            }
                        }))
                .headers(headers -> headers.contentSecurityPolicy(policy -> policy.policyDirectives(CONTENT_POLICY))
                        .referrerPolicy(referrer -> referrer.policy(ReferrerPolicy.SAME_ORIGIN)))
                .build();
    }

    /** Like every redirect here it is relative, so it is right behind any proxy, whatever port and scheme that hides. */
    private static AuthenticationSuccessHandler returnToSavedPage() {
        var handler = new SavedRequestAwareAuthenticationSuccessHandler();
        handler.setRedirectStrategy(
                (_, response, url) -> response.sendRedirect(url.replaceFirst("^https?://[^/]*/*", "/")));
        return handler;
    }

    private static HttpSecurity forPrograms(HttpSecurity http, String paths, String howToAuthenticate) {
        AuthenticationEntryPoint refusal = (_, response, _) -> {
            response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
            response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
            response.getWriter()
                    .write("{\"title\":\"Unauthorized\",\"status\":401,\"detail\":\"" + howToAuthenticate + "\"}");
        };
        return http.securityMatcher(paths)
                .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
                .csrf(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .httpBasic(basic -> basic.authenticationEntryPoint(refusal))
                .exceptionHandling(failures -> failures.authenticationEntryPoint(refusal))
                .headers(headers -> headers.contentSecurityPolicy(policy -> policy.policyDirectives(CONTENT_POLICY)));
    }

    /** A script would follow a redirect unseen, and paste the login form into the page that it is refreshing. */
    private static void sendToLogin(HttpServletRequest request, HttpServletResponse response) throws IOException {
        if (isFromScript(request)) {
            response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
            response.setHeader("HX-Refresh", "true");
        } else {
            response.sendRedirect(request.getMethod().equals("GET") ? "/login" : "/login?expired");
        }
    }

    private static boolean isNavigation(HttpServletRequest request) {
        String accepted = request.getHeader("Accept");
        return request.getMethod().equals("GET")
                && !isFromScript(request)
                && accepted != null
                && accepted.contains(MediaType.TEXT_HTML_VALUE);
    }

    static boolean isFromScript(HttpServletRequest request) {
        return request.getHeader("HX-Request") != null;
    }
}
