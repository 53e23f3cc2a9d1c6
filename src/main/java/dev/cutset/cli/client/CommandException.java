package dev.cutset.cli.client;

/** Ends a command with one message for its user, and no stack trace. */
public class CommandException extends RuntimeException {
    private final ExitStatus status;

    public CommandException(ExitStatus status, String message) {
        super(message);
        this.status = status;
    }

    public ExitStatus status() {
        return status;
    }
}
