package dev.cutset;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final List<String> LAYERS = List.of(
            "chore",
            "coding",
            "shard",
            "backend",
            "catalog",
            "cluster",
            "blob",
            "object",
            "access",
            "repair",
            "maintenance",
            "recovery");
    private static final List<String> FRONTS = List.of("s3", "node", "admin", "startup");
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(location -> !location.contains("/test-classes/"))
            .importPackages("dev.cutset");

    @Test
    void aLayerUsesOnlyEarlierLayers() {
        for (int i = 0; i < LAYERS.size(); i++) {
            forbid(LAYERS.get(i), Stream.concat(LAYERS.stream().skip(i + 1L), FRONTS.stream()));
        }
    }

    @Test
    void frontsDoNotUseEachOther() {
        for (String front : FRONTS) {
            forbid(front, FRONTS.stream().filter(other -> !other.equals(front)));
        }
    }

    @Test
    void codingAndShardAreFreeOfSpring() {
        noClasses()
                .that()
                .resideInAnyPackage(tree("coding"), tree("shard"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework..", "jakarta..")
                .check(CLASSES);
    }

    @Test
    void onlyTheKernelsUseTheVectorApi() {
        noClasses()
                .that()
                .resideOutsideOfPackage(tree("coding.kernel"))
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jdk.incubator.vector..")
                .check(CLASSES);
    }

    private static void forbid(String user, Stream<String> forbidden) {
        noClasses()
                .that()
                .resideInAPackage(tree(user))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(Stream.concat(forbidden.map(ArchitectureTest::tree), Stream.of("dev.cutset"))
                        .toArray(String[]::new))
                .check(CLASSES);
    }

    private static String tree(String name) {
        return "dev.cutset." + name + "..";
    }
}
