package dev.cutset.catalog.postgres;

import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.PostgresSettings;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.catalog.h2.CatalogFolder;
import dev.cutset.catalog.h2.DamagedJournalException;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.catalog.table.CatalogDatabase;
import dev.cutset.catalog.table.EntryTables;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.chore.StartupStep;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * Fills an empty PostgreSQL catalog from the journal of an H2 one. It is one transaction, so a move that is killed
 * leaves nothing behind, and no gateway ever sees half a catalog.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
public record MoveFromH2(
        Catalog catalog,
        JournalCheckpoints checkpoints,
        EntryTables tables,
        CatalogDatabase database,
        CatalogFolder folder,
        FileLayer files,
        PostgresSettings settings,
        @Value("${cutset.recover:false}") boolean recovering)
        implements StartupStep {
    private static final Logger log = LoggerFactory.getLogger(MoveFromH2.class);
    private static final String FLAG = "--cutset.catalog.move-from-h2=true";

    /** Says which journal was moved, so that a second run can tell its own work from another catalog. */
    private static final SettingKey<String> RECEIPT =
            new SettingKey<>("catalog.moved-from", new TextForm<>(text -> text, text -> text));

    @Override
    public void prepare() throws IOException {
        if (!settings.moveFromH2()) {
            refuseToIgnoreH2();
        } else if (!catalog.isShared()) {
            throw new StartRefusedException(FLAG + " needs spring.datasource.url to name the PostgreSQL database.");
        } else if (folder.holdsCatalog()) {
            move();
            Path aside = folder.setAside(files);
            log.info("The catalog is now in PostgreSQL. The H2 one is no longer used, and lies in {}", aside);
        } else if (catalog.settings().get(RECEIPT).isEmpty()) {
            throw new StartRefusedException("There is no H2 catalog in " + folder.path() + " to move. Set"
                    + " cutset.data-dir to the folder that holds it, or start without " + FLAG + ".");
        }
    }

    private void refuseToIgnoreH2() {
        if (catalog.isShared()
                && !recovering
                && folder.holdsCatalog()
                && catalog.outbox().sequence() == 0) {
            throw new StartRefusedException("The PostgreSQL catalog is empty, but an H2 catalog lies in "
                    + folder.path() + ". Start once with " + FLAG + " to move it. To rebuild the catalog from the"
                    + " backends instead, without its access keys and ledger, use --cutset.recover=true.");
        }
    }

    private void move() throws IOException {
        try (Journal journal = folder.openJournal(files)) {
            long last = journal.readBatches((_, _) -> {});
            if (last == 0) {
                throw unreadable(new IOException("it is empty"));
            }
            String receipt = folder.path() + " at change " + last;
            database.update(() -> copyOnce(journal, receipt));
        } catch (UncheckedIOException e) {
            throw unreadable(Objects.requireNonNull(e.getCause()));
        } catch (DamagedJournalException | NewerFormatException e) {
            throw unreadable(e);
        }
    }

    private void copyOnce(Journal journal, String receipt) {
        if (catalog.outbox().lockHead().sequence() > 0) {
            if (catalog.settings().get(RECEIPT).filter(receipt::equals).isPresent()) {
                return;
            }
            throw new StartRefusedException("The PostgreSQL catalog is not empty, so the H2 catalog in " + folder.path()
                    + " was not moved. Name an empty database, or start without " + FLAG + ".");
        }
        log.info("Moving the catalog from {} to PostgreSQL", folder.path());
        try {
            checkpoints.load(journal);
            checkpoints.replay(journal);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        tables.apply(List.of(EntryChange.put(RECEIPT.holding(receipt))));
    }

    private StartRefusedException unreadable(Exception cause) {
        return new StartRefusedException(
                "The journal in " + folder.path() + " cannot be moved: " + cause.getMessage() + ". Nothing was changed."
                        + " Start and stop Cutset once on H2, which writes it afresh, and then move it.",
                cause);
    }
}
