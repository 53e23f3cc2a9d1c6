package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.chore.Chore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A service that outlasted the simulation's kill would keep in memory what a real one loses, and hide that fault. */
class SimulatedKillTest {
    @Test
    void everyServiceAboveTheCatalogIsMadeAnew(@TempDir Path folder) throws IOException {
        try (Rig rig = new Rig(folder)) {
            Map<String, Object> before = rig.core.productBeans();
            List<Chore> chores = rig.core.chores();

            rig.core.restartServices();

            Map<String, Object> after = rig.core.productBeans();
            assertThat(after.keySet()).isEqualTo(before.keySet());
            Map<Boolean, List<Class<?>>> bySurvival = before.keySet().stream()
                    .collect(Collectors.partitioningBy(
                            name -> System.identityHashCode(before.get(name))
                                    == System.identityHashCode(after.get(name)),
                            Collectors.mapping(name -> before.get(name).getClass(), Collectors.toList())));
            assertThat(bySurvival.get(true))
                    .filteredOn(
                            type -> !type.getPackageName().matches("dev\\.cutset\\.(catalog|backend|shard|coding).*"))
                    .map(Class::getSimpleName)
                    .filteredOn(name -> !name.matches(".*(Settings|Configuration)"))
                    .as("outlast a kill: the test's own seeded ids, and keys from the settings")
                    .containsOnly("RandomIds", "RootKeys");
            assertThat(bySurvival.get(false))
                    .map(type -> type.getPackageName().split("\\.", -1)[2])
                    .containsOnly("chore", "cluster", "blob", "object", "access", "repair", "maintenance", "recovery");
            assertThat(rig.core.chores())
                    .filteredOn(chores::contains)
                    .map(chore -> chore.getClass().getSimpleName())
                    .containsOnly("JournalCheckpoints", "StoreSweeps");
        }
    }
}
