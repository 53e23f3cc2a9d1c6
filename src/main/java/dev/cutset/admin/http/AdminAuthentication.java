package dev.cutset.admin.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.access.Identity;
import jakarta.servlet.http.HttpServletRequest;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/** Checks the keys that are sent to the admin port, with Basic or from the login form. */
@Component
record AdminAuthentication(AccessKeys keys, GuessThrottle throttle) implements AuthenticationManager {
    @Override
    public Authentication authenticate(Authentication attempt) {
        HttpServletRequest request =
                ((ServletRequestAttributes) RequestContextHolder.currentRequestAttributes()).getRequest();
        // Pasted keys often bring a space with them, and real ones never end in one.
        String accessKey = attempt.getName().strip();
        String secret = String.valueOf(attempt.getCredentials()).strip();
        Optional<Credentials> known = find(accessKey);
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

    /** The keys that open this port. */
    Optional<Credentials> find(String accessKey) {
        return keys.find(accessKey).filter(key -> key.identity().equals(Identity.ROOT));
    }

    /** For a request that is proved to come from the holder of these keys. */
    Authentication admit(HttpServletRequest request, Credentials credentials) {
        AdminAudit.noteSender(request, credentials);
        return UsernamePasswordAuthenticationToken.authenticated(credentials, null, List.of());
    }
}
