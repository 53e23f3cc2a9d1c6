package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;

import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.h2.CatalogFolder;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.cli.client.AdminClient.ReplyStream;
import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.recovery.backup.BackupFile;
import dev.cutset.recovery.backup.BackupFile.BackupHeading;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "catalog", description = "Back up the catalog while the store serves, and restore it.")
record CatalogCommands(CommandContext context) {
    private static final FileLayer FILES = FileLayer.REAL;
    private static final int PIECE_BYTES = 1 << 20;

    @Command(
            name = "backup",
            description =
                    "Write the whole catalog, as of one moment, to a file that only you can read. It holds secrets.")
    void backup(@Parameters(paramLabel = "FILE") Path file) throws IOException {
        if (Files.exists(file)) {
            if (!Files.isRegularFile(file)) {
                throw new CommandException(ExitStatus.USAGE, file + " is not a plain file.");
            }
            context.confirm(() -> "Replace " + file + "?");
        }
        Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
        // An older backup stays until the new one has proved whole.
        Path draft = Files.createTempFile(folder, ".cutset-backup", ".tmp");
        draft.toFile().deleteOnExit();
        try {
            download(draft);
            BackupHeading heading = verified(draft, "What arrived", ExitStatus.CANNOT_ASK);
            FILES.rename(draft, file);
            FILES.syncDirectory(folder);
            describe(file, heading);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    @Command(name = "verify", description = "Check that a backup is whole. Exits with 1 if not.")
    void verify(@Parameters(paramLabel = "FILE") Path file) throws IOException {
        describe(file, verified(file, file.toString(), ExitStatus.TROUBLE));
    }

    @Command(
            name = "restore",
            description =
                    "Lay a backup into a data folder that has no catalog. The next start loads it, and catches up from the backends.")
    void restore(@Parameters(paramLabel = "FILE") Path file) throws IOException {
        CatalogFolder folder = CatalogFolder.under(context.dataDir()
                .orElseThrow(
                        () -> new CommandException(ExitStatus.USAGE, "Name the gateway's data folder with --data-dir."))
                .toString());
        if (folder.holdsCatalog()) {
            throw new CommandException(
                    ExitStatus.REFUSED,
                    folder.path() + " holds a catalog. Stop every gateway, and move that folder aside first.");
        }
        BackupHeading heading = verified(file, file.toString(), ExitStatus.REFUSED);
        try {
            BackupFile.restore(file, folder, FILES);
        } catch (StartRefusedException e) {
            throw new CommandException(ExitStatus.REFUSED, String.valueOf(e.getMessage()));
        }
        describe(file, heading);
        context.terminal.remark(
                "Restored into " + folder.path() + ". Now start the gateway; for an empty PostgreSQL database,"
                        + " with --cutset.catalog.move-from-h2=true.");
    }

    private void download(Path target) throws IOException {
        try (ProgressLine line = new ProgressLine(context.terminal);
                FileChannel out = FILES.create(target)) {
            line.show(new WorkDone(0, 0, "The gateway is reading its catalog"));
            ReplyStream backup =
                    context.api().download(AdminRoute.BACK_UP_CATALOG.at().allowing(Duration.ofHours(24)));
            try (InputStream in = backup.content()) {
                for (byte[] piece = in.readNBytes(PIECE_BYTES); piece.length > 0; piece = in.readNBytes(PIECE_BYTES)) {
                    FILES.write(target, out, ByteBuffer.wrap(piece));
                    line.show(new WorkDone(out.position(), backup.length(), bytes(out.position()) + " received"));
                }
            }
            FILES.sync(target, out);
        }
    }

    private static BackupHeading verified(Path file, String name, ExitStatus otherwise) {
        try {
            return BackupFile.verify(file);
        } catch (IOException e) {
            String cause = Files.isReadable(file) ? e.getMessage() : "it cannot be read";
            throw new CommandException(otherwise, name + " is not a whole backup of a catalog: " + cause + ".");
        }
    }

    private void describe(Path file, BackupHeading heading) throws IOException {
        AdminReply backup = AdminReply.of(new JsonFields()
                .set("file", file)
                .set("bytes", Files.size(file))
                .set("taken", heading.taken())
                .set("sequence", heading.sequence()));
        context.show(
                backup,
                _ -> new DetailList(backup)
                        .text("Backup", "file")
                        .bytes("Size", "bytes")
                        .moment("Taken", "taken")
                        .text("Last change", "sequence")
                        .print(context.terminal));
    }
}
