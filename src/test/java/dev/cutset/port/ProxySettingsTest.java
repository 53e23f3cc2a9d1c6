package dev.cutset.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

class ProxySettingsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                                  | 127.0.0.9 | true
                                  | ::1       | true
                                  | 10.0.0.1  | false
            ''                    | 127.0.0.1 | false
            10.0.0.0/8, fd00::/8  | 10.9.9.9  | true
            10.0.0.0/8, fd00::/8  | fd12::1   | true
            10.0.0.0/8, fd00::/8  | 11.0.0.1  | false
            10.0.0.0/8, fd00::/8  | 127.0.0.1 | false
            0.0.0.0/0             | 192.0.2.1 | true
            """)
    void trustsWhatIsListedAndByDefaultThisMachine(String setting, String peer, boolean trusted) {
        Map<String, String> given = setting == null ? Map.of() : Map.of("cutset.trusted-proxies", setting);
        ProxySettings settings =
                new Binder(new MapConfigurationPropertySource(given)).bindOrCreate("cutset", ProxySettings.class);

        assertThat(settings.trusted().test(InetAddress.ofLiteral(peer))).isEqualTo(trusted);
    }

    @ParameterizedTest
    @ValueSource(strings = {"proxy.example.com", "10.0.0.0/33", "10.0.0", "10.0.0.256", "10.0.0.1:80", "::1/129", "*"})
    void refusesWhatIsNoAddress(String proxy) {
        assertThatThrownBy(() -> new ProxySettings(List.of(proxy)))
                .hasMessageStartingWith("cutset.trusted-proxies has " + proxy + ",");
    }
}
