package dev.cutset.admin.http;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Where the admin port listens. */
@ConfigurationProperties("cutset.admin")
record AdminSettings(
        @DefaultValue("9001") int port,
        @DefaultValue("127.0.0.1") InetAddress address,
        @Nullable String sslBundle) {

    AdminSettings {
        if (port < 0 || port > 65_535) {
            throw new IllegalArgumentException("cutset.admin.port is " + port + ", but must be between 0 and 65535");
        }
    }
}
