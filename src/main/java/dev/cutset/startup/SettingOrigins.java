package dev.cutset.startup;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.boot.origin.SystemEnvironmentOrigin;
import org.springframework.boot.origin.TextResourceOrigin;

/** Says where a setting was written. */
final class SettingOrigins {
    private SettingOrigins() {}

    /** A remark to follow the setting's name, such as " (application.yml, line 4)"; empty when nothing is known. */
    static String describe(@Nullable Origin origin) {
        return switch (origin) {
            case TextResourceOrigin text
            when text.getResource() != null && text.getLocation() != null ->
                " (" + text.getResource().getDescription() + ", line "
                        + (text.getLocation().getLine() + 1) + ")";
            case SystemEnvironmentOrigin _ -> " (in the environment)";
            case PropertySourceOrigin source -> describe(source.getOrigin());
            case null, default -> "";
        };
    }
}
