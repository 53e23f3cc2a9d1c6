package dev.cutset.coding.kernel;

import static java.lang.System.Logger.Level.INFO;
import static java.lang.System.Logger.Level.WARNING;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Finds the kernels that this machine can run. Each is loaded once, and must pass a known-answer check. */
public final class Kernels {
    private static final String AUTO = "auto";
    private static final System.Logger LOG = System.getLogger(Kernels.class.getName());
    private static final ScalarKernel SCALAR = new ScalarKernel();
    private static final Map<String, Kernel> SELECTED = new HashMap<>();

    /**
     * Compiling the vector loops takes two or three seconds of processor time, and saves some hundredths of a second for
     * each gigabyte encoded. So it waits until ISA-L has worked for about as long, and spares a young process.
     */
    private static final long ISAL_PRODUCTS_UNTIL_SEARCH = 128L << 30;

    private Kernels() {}

    /**
     * The kernel for a setting: {@code auto}, {@code isa-l}, {@code vector} or {@code scalar}.
     *
     * @throws IllegalArgumentException if the name is unknown, or that kernel cannot run here
     */
    public static Kernel select(String setting) {
        try {
            return get(setting);
        } catch (KernelUnavailableException e) {
            throw new IllegalArgumentException("The " + setting + " kernel cannot run here: " + e.getMessage(), e);
        }
    }

    /**
     * Starts as {@code isa-l}, or as {@code scalar} without that library. Once there has been work enough, it compiles
     * {@code vector} in the background and becomes that if it proves faster. Its name says which it is at the moment.
     */
    public static Kernel best() {
        return get(AUTO);
    }

    public static Kernel scalar() {
        return SCALAR;
    }

    private static synchronized Kernel get(String setting) {
        Kernel kernel = SELECTED.get(setting);
        if (kernel == null) {
            kernel = load(setting);
            SELECTED.put(setting, kernel);
        }
        return kernel;
    }

    private static Kernel load(String setting) {
        return switch (setting) {
            case AUTO -> auto();
            case IsalKernel.NAME -> isal();
            case VectorKernel.NAME -> vector();
            case ScalarKernel.NAME -> SCALAR;
            default ->
                throw new IllegalArgumentException(
                        "The kernel must be auto, isa-l, vector or scalar, but is '" + setting + "'");
        };
    }

    static Kernel auto() {
        try {
            IsalKernel isal = checkedIsal();
            return new AutoKernel(
                    isal, ISAL_PRODUCTS_UNTIL_SEARCH, () -> fasterOfVectorAnd(isal), Kernels::inBackground);
        } catch (KernelUnavailableException e) {
            LOG.log(INFO, "The isa-l kernel, which is fast without a warm-up, cannot run: " + e.getMessage());
            return vectorOnceCompiled();
        }
    }

    /** The scalar kernel is so slow that the first request should not have to start the warm-up. */
    private static Kernel vectorOnceCompiled() {
        AutoKernel kernel = new AutoKernel(SCALAR, 0, Kernels::vectorOrScalar, Kernels::inBackground);
        kernel.startSearch();
        return kernel;
    }

    private static Kernel vectorOrScalar() {
        try {
            return compiledVector(_ -> true);
        } catch (KernelUnavailableException e) {
            LOG.log(WARNING, "Using the slow scalar kernel, since the vector kernel cannot run: " + e.getMessage());
            return SCALAR;
        }
    }

    private static Kernel fasterOfVectorAnd(IsalKernel isal) {
        try {
            VectorKernel vector = compiledVector(_ -> true);
            isal.leaveSumsTo(vector);
            Kernel faster = new KernelTrial(vector).isFasterThan(new KernelTrial(isal)) ? vector : isal;
            LOG.log(INFO, "Using the " + faster.name() + " kernel, which a trial shows to be the fastest here");
            return faster;
        } catch (KernelUnavailableException e) {
            LOG.log(INFO, "Staying on the isa-l kernel, since the vector kernel cannot run: " + e.getMessage());
            return isal;
        }
    }

    private static VectorKernel compiledVector(Predicate<Matrix> needed) {
        VectorKernel vector = checked(VectorSupport::load);
        if (!new KernelTrial(vector).warmUp(needed)) {
            throw new KernelUnavailableException("the JVM does not compile its loops to vector instructions");
        }
        return vector;
    }

    static <K extends Kernel> K checked(Supplier<K> loader) {
        try {
            K kernel = loader.get();
            if (!new KernelTrial(kernel).givesKnownAnswers()) {
                throw new KernelUnavailableException("it gives wrong answers");
            }
            return kernel;
        } catch (LinkageError e) {
            throw new KernelUnavailableException("it fails to load with " + e, e);
        }
    }

    private static IsalKernel checkedIsal() {
        return checked(() -> IsalKernel.load(IsalLibrary.NAMES));
    }

    private static Kernel isal() {
        IsalKernel kernel = checkedIsal();
        inBackground(() -> {
            try {
                kernel.leaveSumsTo(compiledVector(Matrix::isXor));
            } catch (KernelUnavailableException e) {
                LOG.log(INFO, "The isa-l kernel would be faster with the Vector API, but " + e.getMessage());
            }
        });
        return kernel;
    }

    private static Kernel vector() {
        Kernel kernel = checked(VectorSupport::load);
        inBackground(() -> new KernelTrial(kernel).warmUp(_ -> true));
        return kernel;
    }

    /** The Vector API crawls until it is compiled, which takes seconds that the start should not wait for. */
    private static void inBackground(Runnable warmUp) {
        Thread.ofPlatform().daemon().name("kernel-warm-up").start(warmUp);
    }
}
