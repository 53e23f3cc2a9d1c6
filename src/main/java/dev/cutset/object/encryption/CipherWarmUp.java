package dev.cutset.object.encryption;

import dev.cutset.catalog.entry.CipherSegments;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The JDK's AES-GCM uses the processor's instructions only from fully compiled code, and is some forty times slower until
 * then. The compiler counts calls, not bytes, so many short calls at the start spare the first large transfer that wait.
 */
final class CipherWarmUp {
    /** Long enough to take the path that whole segments take. */
    private static final int BYTES = 640;

    /** Three times what the compiler waits for. */
    private static final int CALLS = 15_000;

    private static final AtomicBoolean BEGUN = new AtomicBoolean();

    private CipherWarmUp() {}

    /** Once in a process, and in the background. */
    static void begin() {
        if (!BEGUN.getAndSet(true)) {
            Thread.ofPlatform().daemon().name("cipher-warm-up").start(CipherWarmUp::run);
        }
    }

    private static void run() {
        AesKey key = AesKey.random();
        byte[] stored = new byte[BYTES + CipherSegments.TAG_BYTES];
        byte[] content = new byte[BYTES];
        for (int call = 0; call < CALLS; call++) {
            SegmentCipher cipher = new SegmentCipher(key, call, BYTES);
            cipher.encrypt(0, stored);
            cipher.decrypt(0, stored, content, 0);
        }
    }
}
