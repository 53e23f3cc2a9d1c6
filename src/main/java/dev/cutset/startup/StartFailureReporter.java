package dev.cutset.startup;

import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.net.InetAddress;
import java.security.GeneralSecurityException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.flywaydb.core.api.FlywayException;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringBootExceptionReporter;
import org.springframework.boot.context.config.ConfigDataException;
import org.springframework.boot.context.config.ConfigDataNotFoundException;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.boot.web.server.PortInUseException;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.convert.ConversionException;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/** Ends a start that the operator can mend with one message. Anything else is a bug, and keeps its stack trace. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class StartFailureReporter implements SpringBootExceptionReporter {
    private static final int MAX_CAUSES = 50;

    @Override
    public boolean reportException(Throwable failure) {
        Optional<String> message = explain(failure);
        message.ifPresent(text -> {
            LoggerFactory.getLogger(StartFailureReporter.class).debug("The start failed", failure);
            System.err.println("Cutset cannot start: " + text);
        });
        return message.isPresent();
    }

    static Optional<String> explain(Throwable failure) {
        var causes = new FailureCauses(Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .toList());
        String root = rootMessage(failure);
        return causes.find(StartRefusedException.class, StartFailureReporter::messageOf)
                .or(() -> causes.find(BindException.class, bind -> badSetting(bind, causes)))
                .or(() -> causes.find(
                        PortInUseException.class, taken -> "Port " + taken.getPort() + " is already in use."))
                .or(() -> causes.find(
                        ConfigDataNotFoundException.class,
                        missing -> "Cannot find the settings at " + missing.getReferenceDescription() + "."))
                .or(() -> causes.find(ConfigDataException.class, _ -> root))
                .or(() -> causes.find(
                        NoSuchSslBundleException.class,
                        missing -> "No SSL bundle named '" + missing.getBundleName()
                                + "' is defined under spring.ssl.bundle."))
                .or(() -> causes.find(SQLException.class, StartFailureReporter::catalogFailure))
                .or(() -> causes.find(FlywayException.class, StartFailureReporter::catalogFailure))
                .or(() -> causes.find(GeneralSecurityException.class, _ -> "Cannot set up TLS: " + root))
                .or(() -> causes.find(IOException.class, e -> e.getClass().getSimpleName() + ": " + messageOf(e)))
                .or(() -> causes.find(IllegalArgumentException.class, _ -> root))
                // Spring has no exception of its own for these two.
                .or(() ->
                        Optional.of(root).filter(text -> text.matches("(?s)File extension .*|.*(?i:driver).*jdbc.*")));
    }

    private static String badSetting(BindException bind, FailureCauses causes) {
        ConfigurationProperty property = bind.getProperty();
        if (property == null
                || causes.find(ConversionException.class, Throwable::toString).isEmpty()) {
            // A settings record refused its values, and its message names the setting.
            String reason = rootMessage(bind);
            return reason.contains("cutset.") ? reason : bind.getName() + ": " + reason;
        }
        String name = property.getName().toString();
        String value = name.matches(".*(secret|password|token).*") ? "wrong" : "\"" + property.getValue() + "\"";
        return name + SettingOrigins.describe(property.getOrigin()) + " is " + value + ", but must be "
                + expected(bind.getTarget().getType().toClass()) + ".";
    }

    private static String expected(Class<?> declared) {
        Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(declared);
        if (type.isEnum()) {
            return Stream.of(type.getEnumConstants())
                    .map(choice -> choice.toString().toLowerCase(Locale.ROOT).replace('_', '-'))
                    .collect(Collectors.joining(", ", "one of ", ""));
        } else if (type == Duration.class) {
            return "a duration such as 30s, 10m or 7d";
        } else if (type == DataSize.class) {
            return "a whole size such as 512KB, 100MB or 2GB";
        } else if (type == Boolean.class) {
            return "true or false";
        } else if (type == Integer.class || type == Long.class) {
            return "a whole number";
        } else if (type == InetAddress.class) {
            return "an address of this machine, such as 127.0.0.1 or 0.0.0.0";
        }
        return type.isRecord() ? "a section with settings under it" : "a valid " + type.getSimpleName();
    }

    private static String catalogFailure(Exception cause) {
        return "Cannot open the catalog (spring.datasource.url): "
                + messageOf(cause).lines().findFirst().orElse("");
    }

    private static String rootMessage(Throwable failure) {
        return messageOf(NestedExceptionUtils.getMostSpecificCause(failure));
    }

    private static String messageOf(Throwable failure) {
        return Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    }

    private record FailureCauses(List<Throwable> outermostFirst) {
        <T extends Throwable> Optional<String> find(Class<T> type, Function<T, String> explanation) {
            return outermostFirst.stream()
                    .filter(type::isInstance)
                    .findFirst()
                    .map(type::cast)
                    .map(explanation);
        }
    }
}
