package dev.cutset.admin.http;

import dev.cutset.catalog.CatalogException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.dao.DataAccessException;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.transaction.TransactionException;
import org.springframework.web.filter.OncePerRequestFilter;

/** Tells Spring Security whose login a request to the dashboard carries. */
final class LoginResumption extends OncePerRequestFilter {
    private final DashboardLogins logins;

    LoginResumption(DashboardLogins logins) {
        this.logins = logins;
    }

    @Override
    protected boolean shouldNotFilter(HttpServletRequest request) {
        return request.getServletPath().startsWith("/assets/")
                || request.getServletPath().startsWith("/webjars/");
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        try {
            logins.resume(request, response)
                    .ifPresent(sender -> SecurityContextHolder.setContext(new SecurityContextImpl(sender)));
        } catch (CatalogException | DataAccessException | TransactionException e) {
            logger.warn("A login cannot be checked, because the catalog does not answer: " + e);
            response.sendError(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
            return;
        }
        chain.doFilter(request, response);
    }
}
