package dev.cutset.maintenance.transfer;

import java.io.IOException;

/** The source answered with an error. */
final class SourceRefusedException extends IOException {
    private static final int MAX_MESSAGE_CHARS = 300;

    private final int status;
    private final String code;

    SourceRefusedException(int status, String code, String detail) {
        super(("it answered " + status + " " + legible(code)).strip()
                + (detail.isEmpty() ? "" : ": " + legible(detail)));
        this.status = status;
        this.code = code;
    }

    private static String legible(String text) {
        return text.substring(0, Math.min(text.length(), MAX_MESSAGE_CHARS))
                .replaceAll("\\p{Cntrl}", " ")
                .replaceFirst("\\.$", "");
    }

    int status() {
        return status;
    }

    /** Whether asking again may help. */
    boolean isPassing() {
        return (status >= 500 && !isUnsupported()) || status == 429 || code.equals("RequestTimeout");
    }

    boolean isUnsupported() {
        return status == 501 || status == 405;
    }

    boolean isAbsent() {
        return status == 404;
    }

    /** Nothing else will succeed either. */
    boolean rejectsKeys() {
        return code.equals("InvalidAccessKeyId")
                || code.equals("SignatureDoesNotMatch")
                || code.equals("AuthorizationHeaderMalformed")
                || code.equals("RequestTimeTooSkewed");
    }
}
