package dev.cutset.port;

import java.net.InetAddress;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.security.web.util.matcher.IpAddressMatcher;

/** @param trustedProxies the addresses and networks whose word is taken for a client's scheme and address */
@ConfigurationProperties("cutset")
record ProxySettings(@DefaultValue({"127.0.0.0/8", "::1"}) List<String> trustedProxies) {
    private static final Pattern ADDRESS_AND_PREFIX =
            Pattern.compile("([0-9]{1,3}(?:\\.[0-9]{1,3}){3}|[0-9a-fA-F.]*:[0-9a-fA-F:.]+)(?:/([0-9]{1,3}))?");

    ProxySettings {
        trustedProxies = List.copyOf(trustedProxies);
        for (String proxy : trustedProxies) {
            if (!isAddressOrNetwork(proxy)) {
                throw new IllegalArgumentException("cutset.trusted-proxies has " + proxy
                        + ", but takes only addresses and networks, such as 10.0.0.5 or 10.0.0.0/8.");
            }
        }
    }

    Predicate<InetAddress> trusted() {
        List<IpAddressMatcher> networks =
                trustedProxies.stream().map(IpAddressMatcher::new).toList();
        return peer -> networks.stream().anyMatch(network -> network.matches(peer.getHostAddress()));
    }

    private static boolean isAddressOrNetwork(String text) {
        Matcher parts = ADDRESS_AND_PREFIX.matcher(text);
        try {
            return parts.matches()
                    && InetAddress.ofLiteral(parts.group(1)).getAddress().length * Byte.SIZE
                            >= (parts.group(2) == null ? 0 : Integer.parseInt(parts.group(2)));
        } catch (IllegalArgumentException notAnAddress) {
            return false;
        }
    }
}
