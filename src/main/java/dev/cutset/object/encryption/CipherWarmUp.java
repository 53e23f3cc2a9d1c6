package dev.cutset.object.encryption;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.cutset.catalog.entry.CipherSegments;
import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The JDK's AES-GCM uses the processor's instructions only from fully compiled code, and is some forty times slower until
 * then. The compiler counts calls, not bytes, so many short calls at the start spare the first large transfer that wait.
 */
final class CipherWarmUp {
    /** Long enough to take the path that whole segments take. */
    private static final int BYTES = 640;

    private static final AtomicBoolean BEGUN = new AtomicBoolean();

    private CipherWarmUp() {}

    /** Once in a process, and in the background. */
    static void begin() {
        if (!BEGUN.getAndSet(true)) {
            Thread.ofPlatform().daemon().name("cipher-warm-up").start(CipherWarmUp::run);
        }
    }

    /** The archive's options raise it. Another JVM may not say, and is then given HotSpot's default. */
    private static int callsUntilCompiled() {
        try {
            return Integer.parseInt(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption("Tier4InvocationThreshold")
                    .getValue());
        } catch (RuntimeException | LinkageError e) {
            return 5_000;
        }
    }

    private static void run() {
        AesKey key = AesKey.random();
        byte[] stored = new byte[BYTES + CipherSegments.TAG_BYTES];
        byte[] content = new byte[BYTES];
        int calls = 3 * callsUntilCompiled();
        for (int call = 0; call < calls; call++) {
            SegmentCipher cipher = new SegmentCipher(key, call, BYTES);
            cipher.encrypt(0, stored);
            cipher.decrypt(0, stored, content, 0);
        }
    }
}
