package dev.cutset.admin.http;

import jakarta.servlet.http.HttpServletRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.FlashMap;
import org.springframework.web.servlet.support.SessionFlashMapManager;

/**
 * Keeps what is shown once, such as a new key's secret, for a whole page. The page that sent a form goes on refreshing
 * itself, and its refresh may arrive ahead of the redirect.
 */
@Component(DispatcherServlet.FLASH_MAP_MANAGER_BEAN_NAME)
final class PageFlashes extends SessionFlashMapManager {
    @Override
    protected boolean isFlashMapForRequest(FlashMap flash, HttpServletRequest request) {
        return !AdminSecurity.isFromScript(request) && super.isFlashMapForRequest(flash, request);
    }
}
