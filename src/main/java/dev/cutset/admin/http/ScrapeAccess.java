package dev.cutset.admin.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServletRequest;
import java.net.InetAddress;
import java.security.MessageDigest;
import java.util.List;
import org.springframework.http.HttpHeaders;

/** Who may scrape besides root: whoever has the token or, when none is set, this machine. */
final class ScrapeAccess {
    private static final String BEARER = "Bearer ";
    private static final List<String> PROXY_HEADERS =
            List.of("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP");

    private final String token;

    ScrapeAccess(String token) {
        this.token = token.strip();
    }

    boolean allows(HttpServletRequest request) {
        return token.isEmpty() ? isFromThisMachine(request) : hasToken(request);
    }

    private boolean hasToken(HttpServletRequest request) {
        String header = request.getHeader(HttpHeaders.AUTHORIZATION);
        return header != null
                && header.regionMatches(true, 0, BEARER, 0, BEARER.length())
                && MessageDigest.isEqual(
                        header.substring(BEARER.length()).strip().getBytes(UTF_8), token.getBytes(UTF_8));
    }

    private static boolean isFromThisMachine(HttpServletRequest request) {
        // A reverse proxy on this machine speaks for someone else.
        if (PROXY_HEADERS.stream().anyMatch(name -> request.getHeader(name) != null)) {
            return false;
        }
        try {
            return InetAddress.ofLiteral(request.getRemoteAddr()).isLoopbackAddress();
        } catch (IllegalArgumentException notAnAddress) {
            return false;
        }
    }
}
