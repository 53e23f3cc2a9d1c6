package dev.cutset.coding.bench;

import static dev.cutset.coding.bench.Measure.Effort.HEADLINE;
import static dev.cutset.coding.bench.Measure.Effort.SURVEY;

import com.google.errorprone.annotations.FormatMethod;
import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.bench.Measure.Speed;
import dev.cutset.coding.kernel.Kernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;
import tools.jackson.databind.json.JsonMapper;

/** What {@code -Pbench} runs. It prints Markdown tables, keeps them in report.md, and with peers writes ratios.json. */
public final class CodecReport {
    private static final int MIB = 1 << 20;

    /** A shared machine slows down for seconds at a time. So we and the peers take turns, and each keeps its best. */
    private static final int TURNS = 3;

    private static final List<String> SPEEDS = List.of("encode", "repair");
    private static final List<CodeSpec> LAYOUTS =
            specs("grouped(6,4,5,1)", "grouped(9,6,8,1)", "grouped(12,8,11,1)", "grouped(14,10,13,1)");
    private static final List<CodeSpec> FAMILIES = specs(
            "reed-solomon(6,4,4,1)",
            "grouped(6,4,5,1)",
            "paired(7,4,5,2)",
            "diagonal(6,4,5,1)",
            "permutation(6,4,5,1)",
            "permutation-short(6,4,5,1)",
            "cooperative(4,1,2,2)",
            "long(6,4,5,1)",
            "compact(6,4,5,1)",
            "binary-diagonal(6,4,5,1)",
            "binary-permutation(6,4,5,1)");
    private static final List<CodeSpec> LARGE = specs(
            "grouped(14,10,13,1)",
            "grouped(20,16,19,1)",
            "grouped(20,8,11,1)",
            "permutation(8,4,7,1)",
            "grouped(32,28,31,1)",
            "diagonal(16,2,3,1)");

    private final Optional<Peers> peers;
    private final List<String> kernels =
            Kernels.best().name().equals("isa-l") ? List.of("vector", "isa-l") : List.of("vector");
    private final StringBuilder report = new StringBuilder();
    private final Map<String, Double> ratios = new LinkedHashMap<>();
    private double mostAllocatedBytes;

    private CodecReport(Optional<Peers> peers) {
        this.peers = peers;
    }

    /** The arguments are the folder for the results and, if there is one, the folder of the peers. */
    public static void main(String[] arguments) throws IOException, InterruptedException, RunnerException {
        Path results = Files.createDirectories(Path.of(arguments[0]));
        Files.deleteIfExists(results.resolve("ratios.json"));
        CodecReport codec = new CodecReport(Stream.of(arguments)
                .skip(1)
                .filter(folder -> !folder.isBlank())
                .map(Path::of)
                .map(Peers::new)
                .findFirst());
        codec.groupedAgainstClay();
        codec.reedSolomonAgainstIsal();
        if (codec.peers.isPresent()) {
            JsonMapper.shared()
                    .writerWithDefaultPrettyPrinter()
                    .writeValue(results.resolve("ratios.json"), codec.ratios);
        }
        codec.everyFamily();
        codec.compiling();
        codec.ratios.forEach((name, ratio) -> codec.print("%s: %.2f%n", name, ratio));
        Files.writeString(results.resolve("report.md"), codec.report);
    }

    private static List<CodeSpec> specs(String... texts) {
        return Stream.of(texts).map(CodeSpec::parse).toList();
    }

    private void groupedAgainstClay() throws IOException, InterruptedException, RunnerException {
        header(
                "GB/s with 1 MiB shards",
                Stream.concat(kernels.stream(), peers.stream().flatMap(_ -> Stream.of("Clay", "ratio"))));
        for (CodeSpec spec : LAYOUTS) {
            Map<String, Double> best = new HashMap<>();
            for (int turn = 0; turn < TURNS; turn++) {
                takeTurn(spec, best);
            }
            for (String work : SPEEDS) {
                List<Double> figures = new ArrayList<>();
                kernels.forEach(kernel -> figures.add(best.get(work + " " + kernel)));
                if (peers.isPresent()) {
                    compare(work + "_vs_clay", figures, best.get(work + " Clay"));
                }
                row("`" + spec + "` " + work, figures);
            }
        }
    }

    private void takeTurn(CodeSpec spec, Map<String, Double> best)
            throws IOException, InterruptedException, RunnerException {
        for (String work : SPEEDS) {
            for (String kernel : kernels) {
                best.merge(work + " " + kernel, headline(work, spec, kernel), Math::max);
            }
        }
        if (peers.isPresent()) {
            Peers.Speeds clay = peers.get().clay(spec, MIB);
            best.merge("encode Clay", clay.encode(), Math::max);
            best.merge("repair Clay", clay.repair(), Math::max);
        }
    }

    /** Adds the peer's figure and our best ratio to the row, and that ratio to its geometric mean. */
    private void compare(String name, List<Double> row, double peer) {
        double ratio = row.stream().mapToDouble(Double::doubleValue).max().orElseThrow() / peer;
        row.addAll(List.of(peer, ratio));
        ratios.merge(name, Math.pow(ratio, 1.0 / LAYOUTS.size()), (a, b) -> a * b);
        ratios.merge(name + "_worst_layout", ratio, Math::min);
    }

    private void reedSolomonAgainstIsal() throws IOException, InterruptedException, RunnerException {
        CodeSpec spec = CodeSpec.reedSolomon(14, 10);
        double vector = 0;
        double isal = 0;
        for (int turn = 0; turn < TURNS; turn++) {
            vector = Math.max(vector, headline("encode", spec, "vector"));
            if (peers.isPresent()) {
                isal = Math.max(isal, peers.get().isal(spec, MIB).encode());
            }
        }
        print("%n`%s` encodes at %.2f GB/s with the vector kernel.%n", spec, vector);
        if (peers.isPresent()) {
            print("ISA-L, called from C, reaches %.2f GB/s.%n", isal);
            ratios.put("vector_rs_vs_isal", vector / isal);
        }
        print("The most that any of these allocated is %.0f bytes a stripe, with JMH's own.%n", mostAllocatedBytes);
    }

    private double headline(String work, CodeSpec spec, String kernel) throws RunnerException {
        Speed speed = Measure.speed(work, spec, kernel, MIB, HEADLINE);
        mostAllocatedBytes = Math.max(mostAllocatedBytes, speed.allocatedBytesPerStripe());
        return speed.gbps();
    }

    private void everyFamily() throws RunnerException {
        for (String kernel : kernels) {
            for (CodeSpec spec : FAMILIES) {
                Measure.speed("encode", spec, kernel, MIB, SURVEY);
            }
        }
        for (String work : SPEEDS) {
            header(
                    work + ", GB/s",
                    kernels.stream().flatMap(kernel -> Stream.of(kernel + ", 64 KiB", kernel + ", 1 MiB")));
            for (CodeSpec spec : FAMILIES) {
                List<Double> figures = new ArrayList<>();
                for (String kernel : kernels) {
                    figures.add(
                            Measure.speed(work, spec, kernel, MIB / 16, SURVEY).gbps());
                    figures.add(Measure.speed(work, spec, kernel, MIB, SURVEY).gbps());
                }
                row("`" + spec + "`", figures);
            }
        }
    }

    private void compiling() throws RunnerException {
        List<String> works = List.of("encode", "decode", "repair");
        header("Seconds to compile", works.stream());
        for (CodeSpec spec : LARGE) {
            List<Double> seconds = new ArrayList<>();
            for (String work : works) {
                seconds.add(Measure.compileMillis(work, spec) / 1000);
            }
            row("`" + spec + "`, l = " + Code.of(spec).l(), seconds);
        }
        print("%n");
    }

    private void header(String title, Stream<String> columns) {
        List<String> names = columns.toList();
        print("%n| %s | %s |%n|---|%s%n", title, String.join(" | ", names), "---:|".repeat(names.size()));
    }

    private void row(String name, List<Double> figures) {
        print("| %s |", name);
        figures.forEach(figure -> print(" %.2f |", figure));
        print("%n");
    }

    @FormatMethod
    private void print(String format, Object... values) {
        String text = String.format(Locale.ROOT, format, values);
        System.out.print(text);
        report.append(text);
    }
}
