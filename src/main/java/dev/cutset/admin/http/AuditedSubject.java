package dev.cutset.admin.http;

import java.util.List;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** Lets a page tell the audit log what its form acts on, where the address does not say. */
public final class AuditedSubject {
    static final String ATTRIBUTE = "cutset.audit.subject";

    private AuditedSubject() {}

    /** For the request that this thread serves. */
    public static void note(List<String> names) {
        RequestContextHolder.currentRequestAttributes()
                .setAttribute(ATTRIBUTE, names.toArray(String[]::new), RequestAttributes.SCOPE_REQUEST);
    }
}
