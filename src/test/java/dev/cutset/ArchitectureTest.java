package dev.cutset;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.targetOwner;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.NamedEntry;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.BucketTable;
import dev.cutset.catalog.table.ObjectTable;
import dev.cutset.catalog.table.UploadTable;
import dev.cutset.shard.BlobLabel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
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
    private static final List<String> FRONTS = List.of("s3", "node", "admin", "port", "startup", "cli");
    /** The parts of each package. Where the order is that of use, a part may use only those before it. */
    private static final Map<String, List<String>> PARTS = Map.ofEntries(
            entry("coding", List.of("algebra", "kernel", "family", "compiler")),
            entry("backend", List.of("directory", "node", "node.wire", "s3")),
            entry("catalog", List.of("entry", "table", "commit", "h2", "postgres")),
            entry("blob", List.of("gc", "read", "write")),
            entry("object", List.of("planning", "encryption", "pack", "lifecycle")),
            entry("access", List.of("policy")),
            entry("repair", List.of("execute", "remote", "ledger")),
            entry("maintenance", List.of("scrub", "move", "recode", "drill", "transfer")),
            entry("recovery", List.of("log", "restore", "merge", "backup")),
            entry("s3", List.of("wire", "auth", "body", "operation", "http", "controller")),
            entry("admin", List.of("view", "http", "api", "metrics", "pages")),
            entry("cli", List.of("client", "output", "command")));

    private static final List<String> ORDERED = List.of("blob", "maintenance", "recovery", "s3", "admin", "cli");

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
            forbid(
                    front,
                    FRONTS.stream()
                            .filter(other -> !other.equals(front) && !(front.equals("cli") && other.equals("admin"))));
        }
        // The tool writes figures as the dashboard does, so it may use admin.view.
        forbid("cli", Stream.of("admin.http", "admin.api", "admin.metrics", "admin.pages"));
    }

    @Test
    void everyPackageHasItsPlaceInTheLayout() {
        List<String> expected = new ArrayList<>(List.of("dev.cutset"));
        for (String top : Stream.concat(LAYERS.stream(), FRONTS.stream()).toList()) {
            expected.add("dev.cutset." + top);
            PARTS.getOrDefault(top, List.of()).forEach(part -> expected.add("dev.cutset." + top + "." + part));
        }
        assertThat(CLASSES.stream().map(JavaClass::getPackageName).distinct())
                .containsExactlyInAnyOrderElementsOf(expected);
    }

    @Test
    void aPartUsesOnlyEarlierParts() {
        for (String top : ORDERED) {
            List<String> parts =
                    PARTS.get(top).stream().map(part -> top + "." + part).toList();
            for (int i = 0; i < parts.size(); i++) {
                forbid(parts.get(i), parts.stream().skip(i + 1L));
            }
        }
        forbid("catalog.entry", Stream.of("catalog.table", "catalog.commit", "catalog.h2", "catalog.postgres"));
    }

    @Test
    void theBlobStoreKnowsNoNames() {
        noClasses()
                .that()
                .resideInAnyPackage(tree("blob"), tree("cluster"), tree("backend"))
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(
                        Bucket.class,
                        StoredObject.class,
                        Upload.class,
                        BucketTable.class,
                        ObjectTable.class,
                        UploadTable.class)
                .orShould()
                .accessTargetWhere(targetOwner(equivalentTo(BlobLabel.class)).and(not(target(name("owner")))))
                .check(CLASSES);
    }

    @Test
    void onlyTheNamespaceChangesWhatAKeyHolds() {
        Set<String> callers = new TreeSet<>();
        JavaClass transaction = CLASSES.get(Transaction.class);
        for (JavaMethod change : List.of(
                transaction.getMethod("put", NamedEntry.class),
                transaction.getMethod("remove", NamedEntry.class),
                transaction.getMethod("discard", Blob.class))) {
            change.getAccessesToSelf()
                    .forEach(access -> callers.add(access.getOriginOwner().getSimpleName()));
        }
        assertThat(callers).containsExactly("KeyHistory", "Namespace");
        assertThat(CLASSES.get("dev.cutset.object.KeyHistory").getDirectDependenciesToSelf())
                .extracting(use -> use.getOriginClass().getSimpleName())
                .containsOnly("Namespace");
    }

    @Test
    void s3KnowsNothingOfTheCatalogButItsEntries() {
        noClasses()
                .that()
                .resideInAPackage(tree("s3"))
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Catalog.class, Transaction.class)
                .check(CLASSES);
    }

    @Test
    void noTwoClassesShareAName() {
        assertThat(CLASSES.stream()
                        .map(JavaClass::getSimpleName)
                        .filter(name -> !name.isEmpty() && !name.equals("package-info")))
                .doesNotHaveDuplicates();
    }

    @Test
    void codingShardAndTheToolAreFreeOfSpring() {
        noClasses()
                .that()
                .resideInAnyPackage(tree("coding"), tree("shard"), tree("cli"))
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
