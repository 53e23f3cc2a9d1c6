package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminClient;
import dev.cutset.cli.client.AdminEndpoint;
import dev.cutset.cli.client.AdminKeys;
import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.output.Terminal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the commands share: the way to the store, and the ways to answer and to ask. */
public final class CommandContext {
    private static final int MAX_INPUT_BYTES = 64 << 20;

    final Terminal terminal;
    private final CommonOptions options;
    private @Nullable AdminClient api;

    /** The options are read only once a command runs. */
    public CommandContext(Terminal terminal, CommonOptions options) {
        this.terminal = terminal;
        this.options = options;
    }

    AdminClient api() {
        if (api == null) {
            api = new AdminClient(
                    endpoint(), AdminKeys.find(terminal.environment(), dataDir().orElse(null)));
        }
        return api;
    }

    AdminEndpoint endpoint() {
        return new AdminEndpoint(
                Optional.ofNullable(options.url)
                        .or(() -> variable("CUTSET_URL"))
                        .orElse(AdminEndpoint.DEFAULT_URL),
                Optional.ofNullable(options.authorities)
                        .or(() -> variable("CUTSET_CA_CERT").map(Path::of))
                        .orElse(null));
    }

    /** The variables are the two spellings of the gateway's own setting. */
    Optional<Path> dataDir() {
        return Optional.ofNullable(options.dataDir)
                .or(() -> variable("CUTSET_DATADIR")
                        .or(() -> variable("CUTSET_DATA_DIR"))
                        .map(Path::of));
    }

    Optional<String> variable(String name) {
        return Optional.ofNullable(terminal.environment().get(name)).filter(value -> !value.isBlank());
    }

    /** Prints the answer as it came under {@code --json}, and otherwise has it worded for people. */
    void show(AdminReply reply, Consumer<AdminReply> forPeople) {
        if (options.json) {
            terminal.out().println(reply.json());
        } else {
            forPeople.accept(reply);
        }
    }

    void show(AdminReply reply, String sentence) {
        show(reply, _ -> terminal.say(sentence));
    }

    /** For an answer that is JSON even to people. */
    void showDocument(AdminReply document) {
        show(document, _ -> document.indentedJson().lines().forEach(terminal::say));
    }

    /** Returns only after a yes. The question is worded only if it is asked, since that may take calls of its own. */
    void confirm(Supplier<String> question) {
        if (options.yes) {
            return;
        }
        if (!terminal.isAttended()) {
            throw new CommandException(
                    ExitStatus.NOT_CONFIRMED,
                    question.get() + " There is no terminal to ask on; give --yes to go ahead.");
        }
        if (!terminal.asks(question.get())) {
            throw new CommandException(ExitStatus.NOT_CONFIRMED, "Nothing was changed.");
        }
    }

    /** The content of a file, or of standard input for "-". */
    byte[] read(Path file) {
        try (InputStream in = file.toString().equals("-") ? terminal.in() : Files.newInputStream(file)) {
            byte[] content = in.readNBytes(MAX_INPUT_BYTES + 1);
            if (content.length > MAX_INPUT_BYTES) {
                throw new CommandException(ExitStatus.USAGE, file + " is larger than " + MAX_INPUT_BYTES + " bytes.");
            }
            return content;
        } catch (IOException e) {
            throw new CommandException(ExitStatus.USAGE, "Cannot read " + file + ": " + e);
        }
    }
}
