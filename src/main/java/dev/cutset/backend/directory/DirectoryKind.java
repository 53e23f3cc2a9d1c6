package dev.cutset.backend.directory;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.HelperWork;
import java.util.Objects;
import java.util.Set;
import org.springframework.stereotype.Component;

@Component
record DirectoryKind(HelperWork work, FileLayer files) implements BackendKind {
    @Override
    public Set<String> schemes() {
        return Set.of("file");
    }

    @Override
    public Backend open(String name, BackendSettings settings) {
        String url = Objects.requireNonNull(settings.url());
        String path = url.substring("file:".length());
        if (path.isBlank() || (path.startsWith("//") && !path.startsWith("///"))) {
            throw new IllegalArgumentException(
                    "cutset.backends." + name + ".url is " + url + ", but must name a directory, as file:/mnt/disk1");
        }
        return new DirectoryBackend(settings.folder().orElseThrow(), work, files);
    }
}
