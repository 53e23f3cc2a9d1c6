package dev.cutset.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Relay.Direction;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The connection to the database breaks while a repair is committed. */
class RepairInDoubtTest {
    @Test
    void itIsInTheLedgerOnceWhetherOrNotTheCommitHappened(@TempDir Path folder) throws IOException {
        Postgres.Database database = Postgres.shared().newDatabase();
        try (Relay relay = new Relay(database.port());
                TestCore core = new TestCore(folder, new Postgres.Database(relay.port(), database.name()).settings())) {
            RepairSteps steps = new RepairSteps(core);
            for (String lostReply : List.of("COMMIT", "INSERT 0")) {
                try (Scene scene = new Scene(core, "grouped(6,4,5,1)", null, 100_000)) {
                    scene.fail(0);
                    AtomicBoolean cut = new AtomicBoolean();

                    steps.repair(
                            steps.claimNext(),
                            _ -> relay.tap((direction, bytes, length) -> {
                                if (direction == Direction.REPLY
                                        && new String(bytes, 0, length, StandardCharsets.ISO_8859_1).contains(lostReply)
                                        && !cut.getAndSet(true)) {
                                    throw new IOException("cut");
                                }
                            }));

                    assertThat(cut).isTrue();
                    scene.assertWhole();
                    core.settle();
                    assertThat(scene.repairs())
                            .singleElement()
                            .extracting(LedgerRow::problem)
                            .isNull();
                    RepairLedger ledger = core.bean(RepairLedger.class);
                    assertThat(ledger.sinceStart("grouped")).isEqualTo(ledger.total());
                }
            }
        }
    }
}
