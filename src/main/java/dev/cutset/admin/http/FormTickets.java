package dev.cutset.admin.http;

import jakarta.servlet.http.HttpServletRequest;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.support.RequestDataValueProcessor;

/** Gives every form that is posted with {@code th:action} a random ticket, by which {@link RepeatedForms} knows it again. */
@Component
final class FormTickets implements BeanPostProcessor {
    static final String FIELD = "_ticket";

    /** There is room for one such processor, and Spring Security's has taken it. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        return bean instanceof RequestDataValueProcessor csrf ? new TicketField(csrf) : bean;
    }

    private record TicketField(RequestDataValueProcessor csrf) implements RequestDataValueProcessor {
        @Override
        public String processAction(HttpServletRequest request, String action, String method) {
            request.setAttribute(FIELD, "post".equalsIgnoreCase(method));
            return csrf.processAction(request, action, method);
        }

        @Override
        public Map<String, String> getExtraHiddenFields(HttpServletRequest request) {
            Map<String, String> fields =
                    new LinkedHashMap<>(Objects.requireNonNullElse(csrf.getExtraHiddenFields(request), Map.of()));
            if (request.getAttribute(FIELD) instanceof Boolean posted && posted) {
                fields.put(FIELD, UUID.randomUUID().toString());
            }
            return fields;
        }

        @Override
        public String processFormFieldValue(
                HttpServletRequest request, @Nullable String name, String value, String type) {
            return csrf.processFormFieldValue(request, name, value, type);
        }

        @Override
        public String processUrl(HttpServletRequest request, String url) {
            return csrf.processUrl(request, url);
        }
    }
}
