package dev.cutset.testing;

import dev.cutset.backend.FileLayer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Gives the kernel's errors under one folder, since permissions do not bind root and a test cannot mount. */
public final class RefusingFiles implements FileLayer {
    private record FileRefusal(Path folder, String error) {}

    private volatile FileRefusal refusal;

    public void refuseUnder(Path folder, String error) {
        refusal = new FileRefusal(folder, error);
    }

    public void stopRefusing() {
        refusal = null;
    }

    @Override
    public void write(Path file, FileChannel channel, ByteBuffer bytes) throws IOException {
        FileRefusal current = refusal;
        if (current != null && file.startsWith(current.folder())) {
            throw new IOException(current.error());
        }
        FileLayer.super.write(file, channel, bytes);
    }
}
