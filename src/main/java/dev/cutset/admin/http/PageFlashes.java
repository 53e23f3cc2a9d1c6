package dev.cutset.admin.http;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.util.ClassUtils;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.FlashMap;
import org.springframework.web.servlet.support.SessionFlashMapManager;
import org.springframework.web.util.WebUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Carries what is shown once, such as a new key's secret, across a redirect. The newest travels in a sealed cookie, since
 * another gateway may serve the next page. Only what is too large for that stays in this gateway's session. Either
 * is shown only to the login that caused it, and only for a few minutes.
 */
@Component(DispatcherServlet.FLASH_MAP_MANAGER_BEAN_NAME)
final class PageFlashes extends SessionFlashMapManager {
    private static final String COOKIE = "flash";
    private static final String LOGIN_IN_SESSION = PageFlashes.class.getName();

    /** The seal is what makes it safe to take a class's name from a client. */
    record FlashValue(String type, JsonNode json) {}

    record CarriedFlash(
            @Nullable String login, @Nullable String page, long expiresMillis, Map<String, FlashValue> values) {}

    private final SealedCookies cookies;

    PageFlashes(SealedCookies cookies) {
        this.cookies = cookies;
    }

    /** The page that sent a form goes on refreshing itself, and its refresh may arrive ahead of the redirect. */
    @Override
    protected boolean isFlashMapForRequest(FlashMap flash, HttpServletRequest request) {
        // Spring would show an expired one as it discards it, and a copy of a cookie cannot be discarded.
        return !flash.isExpired() && !AdminSecurity.isFromScript(request) && super.isFlashMapForRequest(flash, request);
    }

    @Override
    protected @Nullable List<FlashMap> retrieveFlashMaps(HttpServletRequest request) {
        String login = DashboardLogins.idOf(request);
        return cookies.read(request, COOKIE, CarriedFlash.class)
                .filter(carried -> login.equals(carried.login()))
                .<List<FlashMap>>map(carried -> new ArrayList<>(List.of(unpack(carried))))
                .orElseGet(() -> login.equals(WebUtils.getSessionAttribute(request, LOGIN_IN_SESSION))
                        ? super.retrieveFlashMaps(request)
                        : null);
    }

    @Override
    protected void updateFlashMaps(List<FlashMap> flashes, HttpServletRequest request, HttpServletResponse response) {
        if (request.getSession(false) != null) {
            super.updateFlashMaps(List.of(), request, response);
        }
        String login = DashboardLogins.idOf(request);
        Duration lifetime = Duration.ofSeconds(getFlashMapTimeout());
        if (flashes.isEmpty()) {
            cookies.remove(request, response, COOKIE);
        } else if (!cookies.write(request, response, COOKIE, pack(login, flashes.getLast()), lifetime)) {
            cookies.remove(request, response, COOKIE);
            WebUtils.setSessionAttribute(request, LOGIN_IN_SESSION, login);
            super.updateFlashMaps(new ArrayList<>(List.of(flashes.getLast())), request, response);
        }
    }

    /** Spring's would open a session for its lock. */
    @Override
    protected Object getFlashMapsMutex(HttpServletRequest request) {
        return request;
    }

    private static CarriedFlash pack(String login, FlashMap flash) {
        Map<String, FlashValue> values = new HashMap<>();
        flash.forEach((name, value) -> values.put(
                name,
                new FlashValue(value.getClass().getName(), JsonMapper.shared().valueToTree(value))));
        return new CarriedFlash(login, flash.getTargetRequestPath(), flash.getExpirationTime(), values);
    }

    private static FlashMap unpack(CarriedFlash carried) {
        var flash = new FlashMap();
        flash.setTargetRequestPath(carried.page());
        flash.setExpirationTime(carried.expiresMillis());
        carried.values().forEach((name, value) -> {
            // A gateway of another release may have sealed it.
            if (ClassUtils.isPresent(value.type(), null)) {
                flash.put(
                        name,
                        JsonMapper.shared().treeToValue(value.json(), ClassUtils.resolveClassName(value.type(), null)));
            }
        });
        return flash;
    }
}
