package dev.cutset.testing;

import dev.cutset.backend.FileLayer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.springframework.context.support.GenericApplicationContext;

/** Does not wait for the disk. Only a loss of power shows a sync, and {@link VolatileFiles} simulates that. */
public final class UnsyncedFiles implements FileLayer {
    /** A file layer that the test registers itself takes precedence. */
    public static void registerIn(GenericApplicationContext context) {
        context.registerBean(UnsyncedFiles.class, UnsyncedFiles::new, bean -> bean.setFallback(true));
    }

    @Override
    public void sync(Path file, FileChannel channel) {}

    @Override
    public void syncDirectory(Path directory) {}
}
