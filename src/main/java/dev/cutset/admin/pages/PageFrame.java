package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.ViewControllerRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Gives every page its own address, its visitor, a way to write figures, and the verdict for the health badge. */
@Component
record PageFrame(HealthAssessor assessor, RepairControl control, DisplayFormat say, PublicMarks marks)
        implements WebMvcConfigurer, HandlerInterceptor {
    private static final Set<String> UNFRAMED = Set.of("login", "error", PlannerAdvice.FRAGMENT);

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(this);
    }

    @Override
    public void addViewControllers(ViewControllerRegistry registry) {
        registry.addViewController("/health-badge").setViewName("fragments/health-badge");
    }

    @Override
    public void postHandle(
            HttpServletRequest request, HttpServletResponse response, Object handler, @Nullable ModelAndView page) {
        String view = page == null ? null : page.getViewName();
        if (page == null || view == null || view.startsWith("redirect:") || UNFRAMED.contains(view)) {
            return;
        }
        addTo(page, request);
    }

    void addTo(ModelAndView page, HttpServletRequest request) {
        String query = request.getQueryString();
        page.addObject("address", request.getRequestURI() + (query == null ? "" : "?" + query));
        page.addObject("say", say);
        page.addObject("marks", marks);
        page.addObject("visitor", request.getAttribute(VisitorGuard.ATTRIBUTE));
        page.getModel().computeIfAbsent("verdict", _ -> SafetyVerdict.of(assessor.health(), control.isPaused()));
    }
}
