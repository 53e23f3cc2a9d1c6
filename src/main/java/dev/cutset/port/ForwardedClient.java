package dev.cutset.port;

import java.net.InetAddress;
import java.util.List;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.util.HostPort;

/** Finds who is behind the trusted proxies. */
final class ForwardedClient {
    /** Stands for a client whose address a proxy left unreadable. Taking the proxy's would pass it off as local. */
    private static final InetAddress UNKNOWN = InetAddress.ofLiteral("0.0.0.0");

    private ForwardedClient() {}

    /** Each proxy appends its own peer, so the list is believed from the right, up to the first address that is no proxy. */
    static InetAddress behind(InetAddress peer, HttpFields headers, Predicate<InetAddress> trusted) {
        List<String> hops = headers.getCSV(HttpHeader.X_FORWARDED_FOR, /* keepQuotes= */ false);
        InetAddress client = peer;
        for (int i = hops.size() - 1; i >= 0 && trusted.test(client); i--) {
            try {
                client = InetAddress.ofLiteral(new HostPort(hops.get(i)).getHost());
            } catch (IllegalArgumentException notAnAddress) {
                return UNKNOWN;
            }
        }
        return client;
    }
}
