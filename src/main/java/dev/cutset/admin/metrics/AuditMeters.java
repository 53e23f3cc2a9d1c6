package dev.cutset.admin.metrics;

import dev.cutset.access.AuditLog;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.stereotype.Component;

@Component
record AuditMeters(AuditLog audit) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        FunctionCounter.builder("cutset.audit.lost.lines", audit, AuditLog::lostLines)
                .description("Requests that the audit log lacks, because its file could not be written")
                .register(registry);
    }
}
