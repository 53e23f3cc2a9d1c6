package dev.cutset.admin.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.AdminRole;
import dev.cutset.access.Credentials;
import dev.cutset.access.Identity;
import dev.cutset.access.KeyUsage;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.CatalogException;
import jakarta.servlet.http.HttpServletRequest;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.InternalAuthenticationServiceException;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.core.Authentication;
import org.springframework.security.web.access.intercept.RequestAuthorizationContext;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/** Checks the keys that are sent to the admin port, with Basic or from the login form. */
@Component
record AdminAuthentication(AccessKeys keys, KeyUsage usage, GuessThrottle throttle) implements AuthenticationManager {
    @Override
    public Authentication authenticate(Authentication attempt) {
        HttpServletRequest request =
                ((ServletRequestAttributes) RequestContextHolder.currentRequestAttributes()).getRequest();
        // Pasted keys often bring a space with them, and real ones never end in one.
        String accessKey = attempt.getName().strip();
        String secret = String.valueOf(attempt.getCredentials()).strip();
        Optional<Credentials> known;
        try {
            known = find(accessKey);
        } catch (StoreException | CatalogException | DataAccessException e) {
            throw new InternalAuthenticationServiceException("The keys cannot be checked", e);
        }
        known.ifPresent(credentials -> AdminAudit.noteClaimedKey(request, accessKey));
        Optional<Credentials> proved = known.filter(credentials -> MessageDigest.isEqual(
                secret.getBytes(UTF_8), credentials.secretKey().getBytes(UTF_8)));
        ConnectionMetaData connection =
                ServletContextRequest.getServletContextRequest(request).getConnectionMetaData();
        throttle.admit(
                ((InetSocketAddress) connection.getRemoteSocketAddress()).getAddress(),
                ((InetSocketAddress) connection.getConnection().getEndPoint().getRemoteSocketAddress()).getAddress(),
                accessKey,
                secret,
                proved.isPresent());
        return admit(request, proved.orElseThrow(() -> new BadCredentialsException("The keys are wrong")));
    }

    /** The keys that somebody can prove themselves with here. What they then may do is a matter of their role. */
    Optional<Credentials> find(String accessKey) {
        return keys.find(accessKey).filter(key -> key.identity().kind() != Identity.IdentityKind.BUCKET_KEY);
    }

    /** For Spring Security: whether the sender's role covers the request. */
    static AuthorizationDecision byRole(
            Supplier<? extends @Nullable Authentication> sender, RequestAuthorizationContext context) {
        HttpServletRequest request = context.getRequest();
        Authentication proof = sender.get();
        return new AuthorizationDecision(proof != null
                && proof.getPrincipal() instanceof Credentials credentials
                && AdminRoles.permits(credentials.role(), request.getMethod(), request.getServletPath()));
    }

    /** For the pages that hold a user without a role to its policies themselves. */
    static AuthorizationDecision byRoleOrLaterByPolicy(
            Supplier<? extends @Nullable Authentication> sender, RequestAuthorizationContext context) {
        Authentication proof = sender.get();
        return proof != null && proof.getPrincipal() instanceof Credentials user && user.role() == AdminRole.NONE
                ? new AuthorizationDecision(true)
                : byRole(sender, context);
    }

    /** For a request that is proved to come from the holder of these keys. */
    Authentication admit(HttpServletRequest request, Credentials credentials) {
        AdminAudit.noteSender(request, credentials);
        usage.note(credentials);
        return UsernamePasswordAuthenticationToken.authenticated(credentials, null, List.of());
    }
}
