package dev.cutset.cli.client;

/** A gateway's own refusal or failure, in its words. */
public final class ProblemReplyException extends CommandException {
    private final int httpStatus;

    ProblemReplyException(int httpStatus, String detail) {
        super(httpStatus == 401 || httpStatus >= 500 ? ExitStatus.CANNOT_ASK : ExitStatus.REFUSED, detail);
        this.httpStatus = httpStatus;
    }

    public int httpStatus() {
        return httpStatus;
    }
}
