package dev.cutset.backend.directory;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import org.slf4j.LoggerFactory;

/**
 * Linux's calls for reading a file without readahead, and for evicting it. Java has no {@code posix_fadvise}, and does not
 * give out a channel's descriptor, so the file is opened and read here too. A failure is returned as the negated {@code errno}.
 *
 * <p>Linking takes tens of milliseconds for each signature. On the two architectures served, integers and pointers
 * travel in the same registers and spare ones are ignored, so one signature does for all five functions.
 *
 * <p>This is a record because the compiler treats a record's fields as constants, and can then inline the handle.
 */
@SuppressWarnings("restricted") // Calling a native library is this class's job.
record Libc(
        MethodHandle downcall,
        long errnoOffset,
        MemorySegment openat,
        MemorySegment fadvise,
        MemorySegment pread,
        MemorySegment lseek,
        MemorySegment close) {
    /** Empty where the calls are not to be had. */
    static final Optional<Libc> LINKED = link();

    private static final int AT_FDCWD = -100;
    private static final int O_RDONLY_CLOEXEC = 0x80000;
    private static final int POSIX_FADV_RANDOM = 1;
    private static final int POSIX_FADV_WILLNEED = 3;
    private static final int POSIX_FADV_DONTNEED = 4;
    private static final int SEEK_END = 2;
    private static final int EINTR = 4;

    private static Optional<Libc> link() {
        if (!"Linux".equals(System.getProperty("os.name"))
                || !Set.of("amd64", "aarch64").contains(System.getProperty("os.arch"))) {
            return Optional.empty();
        }
        try {
            Linker linker = Linker.nativeLinker();
            SymbolLookup library = linker.defaultLookup();
            Libc libc = new Libc(
                    linker.downcallHandle(
                            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, ADDRESS, JAVA_LONG, JAVA_LONG),
                            Linker.Option.captureCallState("errno")),
                    Linker.Option.captureStateLayout().byteOffset(MemoryLayout.PathElement.groupElement("errno")),
                    library.findOrThrow("openat"),
                    library.findOrThrow("posix_fadvise"),
                    library.findOrThrow("pread"),
                    library.findOrThrow("lseek"),
                    library.findOrThrow("close"));
            libc.closeFile(-1); // The first call does the rest of the linking.
            return Optional.of(libc);
        } catch (RuntimeException | LinkageError e) {
            LoggerFactory.getLogger(Libc.class).debug("Helpers will read with readahead", e);
            return Optional.empty();
        }
    }

    /** A descriptor from which the kernel reads only the pages asked for. */
    int openWithoutReadahead(Path file) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = newState(arena);
            int descriptor =
                    (int) call(openat, state, AT_FDCWD, arena.allocateFrom(file.toString()), O_RDONLY_CLOEXEC, 0);
            if (descriptor < 0) {
                return -errno(state);
            }
            // Only advice: a file system that refuses it can still be read.
            call(fadvise, state, descriptor, MemorySegment.NULL, 0, POSIX_FADV_RANDOM);
            return descriptor;
        }
    }

    /** Reads into native memory, and returns how many bytes: 0 at the end of the file. */
    long read(int descriptor, MemorySegment target, long position) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = newState(arena);
            long count;
            do {
                count = call(pread, state, descriptor, target, target.byteSize(), position);
            } while (count < 0 && errno(state) == EINTR);
            return count < 0 ? -errno(state) : count;
        }
    }

    /** Has these bytes fetched into the page cache, without waiting for them. Only advice. */
    void startReading(int descriptor, long position, long length) {
        try (Arena arena = Arena.ofConfined()) {
            call(fadvise, newState(arena), descriptor, MemorySegment.ofAddress(position), length, POSIX_FADV_WILLNEED);
        }
    }

    /** Only advice, and only for pages that are on the disk. */
    void dropFromCache(int descriptor) {
        try (Arena arena = Arena.ofConfined()) {
            call(fadvise, newState(arena), descriptor, MemorySegment.NULL, 0, POSIX_FADV_DONTNEED);
        }
    }

    long size(int descriptor) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = newState(arena);
            long size = call(lseek, state, descriptor, MemorySegment.NULL, SEEK_END, 0);
            return size < 0 ? -errno(state) : size;
        }
    }

    /** Linux frees the descriptor even if this fails, and nothing was written that could be lost. */
    void closeFile(int descriptor) {
        try (Arena arena = Arena.ofConfined()) {
            call(close, newState(arena), descriptor, MemorySegment.NULL, 0, 0);
        }
    }

    private static MemorySegment newState(Arena arena) {
        return arena.allocate(Linker.Option.captureStateLayout());
    }

    private int errno(MemorySegment state) {
        return state.get(JAVA_INT, errnoOffset);
    }

    private long call(
            MemorySegment function, MemorySegment state, long first, MemorySegment second, long third, long fourth) {
        try {
            return (long) downcall.invokeExact(function, state, first, second, third, fourth);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new IllegalStateException("A call to the C library failed", e);
        }
    }
}
