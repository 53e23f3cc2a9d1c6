package dev.cutset.object;

import java.io.IOException;
import java.util.Map;

/** An object or a part whose bytes have all arrived. Closing it uncommitted leaves nothing behind. */
public interface ReceivedBody<T> extends AutoCloseable {
    byte[] md5();

    /** Returns once it is durable, and visible on every gateway. */
    T commit(Map<String, String> metadata) throws IOException;

    @Override
    void close();
}
