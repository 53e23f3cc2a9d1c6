package dev.cutset.coding.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** Decides whether the Vector API would be fast here, and loads its incubator module.  */
final class VectorSupport {
    private static final String MODULE = "jdk.incubator.vector";

    private VectorSupport() {}

    /** @throws KernelUnavailableException if the kernel would not load, or would be slower than the scalar one */
    static VectorKernel load() {
        if (!hasOptimizingCompiler()) {
            throw new KernelUnavailableException(
                    "the JVM's optimizing compiler is off; start Java without -Xint or -XX:TieredStopAtLevel");
        }
        loadModule();
        if (VectorKernel.widestVectorBits() < 128) {
            throw new KernelUnavailableException("this CPU has no vectors of 128 bits or more");
        }
        return new VectorKernel();
    }

    /** A jar's manifest cannot add a module, but it can export the JDK's own method for loading one. */
    private static void loadModule() {
        if (ModuleLayer.boot().findModule(MODULE).isEmpty()) {
            try {
                Class.forName("jdk.internal.module.Modules")
                        .getMethod("loadModule", String.class)
                        .invoke(null, MODULE);
            } catch (ReflectiveOperationException e) {
                throw new KernelUnavailableException(
                        "its module is not loaded; start Java with --add-modules " + MODULE, e);
            }
        }
    }

    private static boolean hasOptimizingCompiler() {
        try {
            HotSpotDiagnosticMXBean vm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            return vm.getVMOption("UseCompiler").getValue().equals("true")
                    && (vm.getVMOption("TieredCompilation").getValue().equals("false")
                            || vm.getVMOption("TieredStopAtLevel").getValue().equals("4"));
        } catch (RuntimeException | LinkageError e) {
            return false; // Only HotSpot is known to compile the Vector API.
        }
    }
}
