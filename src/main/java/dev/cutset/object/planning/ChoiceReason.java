package dev.cutset.object.planning;

import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.Geometry;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** Says in a sentence why a code was chosen. */
final class ChoiceReason {
    private ChoiceReason() {}

    static String of(Code code, CodeRequest request, BackendFleet fleet) {
        CodeSpec spec = code.spec();
        int spares = fleet.backends() - spec.n();
        return describe(spec) + " survives " + count(spec.n() - spec.k(), "failed backend")
                + zones(spec, fleet)
                + ", stores " + decimal((double) spec.n() / spec.k()) + " bytes for each byte of data, "
                + (spares == 0 ? "leaves no spare backend to rebuild onto" : "leaves " + count(spares, "spare backend"))
                + ", and " + repair(code, request) + ".";
    }

    /** Each value is written as its field takes it. */
    static String describe(CodeSpec spec) {
        return spec.family() + " with n = " + spec.n() + ", k = " + spec.k() + ", d = " + spec.d() + ", h = " + spec.h()
                + (spec.also().isEmpty() ? "" : ", also = " + CodeField.textOf(spec.also()))
                + (spec.fold() == null ? "" : ", fold = " + spec.fold())
                + (spec.only().isEmpty() ? "" : ", only = " + CodeField.textOf(spec.only()));
    }

    private static String zones(CodeSpec spec, BackendFleet fleet) {
        if (fleet.zoneSizes().size() == fleet.backends()) {
            return "";
        }
        return fleet.outlastsAZone(spec.n(), spec.k()) ? " or a whole zone" : " but not a whole zone";
    }

    private static String repair(Code code, CodeRequest request) {
        CodeSpec spec = code.spec();
        Long objectBytes = request.objectBytes();
        if (code.l() == 1) {
            String cause = "";
            if (request.family() == null && request.d() == null) {
                cause = objectBytes != null && spec.n() - spec.k() > spec.h()
                        ? ", since no code that moves less suits objects of " + count(objectBytes, "byte")
                        : ", since no code within the limits moves less here";
            }
            return "repairs by moving " + count(spec.k(), "whole shard") + cause;
        }
        double moved = spec.only().isEmpty()
                ? code.forecast().movedShards().get(spec.h() - 1)
                : Math.min(spec.k(), (double) spec.h() * spec.d() / (spec.d() + spec.h() - spec.k()));
        long smallest = Geometry.smallestCodedBytes(spec);
        return "rebuilds " + count(spec.h(), "lost shard") + " by moving " + decimal(moved)
                + " where Reed-Solomon moves " + spec.k()
                + (objectBytes != null && objectBytes < smallest
                        ? ", though only for objects from " + smallest + " bytes"
                        : "");
    }

    private static String count(long number, String thing) {
        return number + " " + thing + (number == 1 ? "" : "s");
    }

    private static String decimal(double value) {
        return BigDecimal.valueOf(value)
                .setScale(2, RoundingMode.HALF_UP)
                .stripTrailingZeros()
                .toPlainString();
    }
}
