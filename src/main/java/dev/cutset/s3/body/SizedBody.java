package dev.cutset.s3.body;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;

/** A body whose size is known before it is read. */
public record SizedBody(long sizeBytes, InputStream bytes) implements Closeable {
    @Override
    public void close() throws IOException {
        bytes.close();
    }
}
