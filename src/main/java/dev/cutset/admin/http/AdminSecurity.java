package dev.cutset.admin.http;

import dev.cutset.admin.http.GuessThrottle.TooManyGuessesException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.security.authentication.InternalAuthenticationServiceException;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;

/**
 * Programs use Basic and get no cookie; browsers use a login cookie and a CSRF token. Neither works in the other's place,
 * and no Basic challenge is ever sent, so a browser has nothing that another site could make it replay.
 */
@Configuration(proxyBeanMethods = false)
class AdminSecurity {
    static final String CONTENT_POLICY = "default-src 'none'; script-src 'self'; style-src 'self';"
            + " img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none';"
            + " frame-ancestors 'none'";

    @Bean
    @Order(1)
    SecurityFilterChain apiSecurity(HttpSecurity http) {
        return forPrograms(
                        http,
                        "/api/**",
                        "Send the root keys, or those of a user with a role, with Basic authentication.")
                .authorizeHttpRequests(requests -> requests.anyRequest().access(AdminAuthentication::byRole))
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
                        .access(AdminAuthentication::byRole))
                .build();
    }

    private static HttpSecurity forPrograms(HttpSecurity http, String paths, String howToAuthenticate) {
        AuthenticationEntryPoint refusal = (_, response, failure) -> {
            if (failure instanceof TooManyGuessesException slowed) {
                response.setHeader(HttpHeaders.RETRY_AFTER, Long.toString(slowed.waitSeconds));
                refuse(response, HttpStatus.TOO_MANY_REQUESTS, slowed.getMessage() + " Wait, and try again.");
            } else if (failure instanceof InternalAuthenticationServiceException) {
                refuse(
                        response,
                        HttpStatus.SERVICE_UNAVAILABLE,
                        "The keys cannot be checked at present. The root keys can.");
            } else {
                refuse(response, HttpStatus.UNAUTHORIZED, howToAuthenticate);
            }
        };
        return http.securityMatcher(paths)
                .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
                .csrf(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .httpBasic(basic -> basic.authenticationEntryPoint(refusal))
                .exceptionHandling(failures -> failures.authenticationEntryPoint(refusal)
                        .accessDeniedHandler((_, response, _) ->
                                refuse(response, HttpStatus.FORBIDDEN, "The role of these keys does not allow this.")))
                .headers(headers -> headers.contentSecurityPolicy(policy -> policy.policyDirectives(CONTENT_POLICY)));
    }

    /** The detail is never a client's text. */
    private static void refuse(HttpServletResponse response, HttpStatus status, String detail) throws IOException {
        response.setStatus(status.value());
        response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
        response.getWriter()
                .write("{\"title\":\"%s\",\"status\":%d,\"detail\":\"%s\"}"
                        .formatted(status.getReasonPhrase(), status.value(), detail));
    }

    static boolean isFromScript(HttpServletRequest request) {
        return request.getHeader("HX-Request") != null;
    }
}
