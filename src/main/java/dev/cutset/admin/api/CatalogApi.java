package dev.cutset.admin.api;

import dev.cutset.recovery.backup.CatalogBackups;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
record CatalogApi(CatalogBackups backups) {
    @PostMapping("/api/v1/catalog/backup")
    void backUp(HttpServletResponse response) throws IOException {
        backups.take((content, length) -> {
            response.setContentType(MediaType.APPLICATION_OCTET_STREAM_VALUE);
            response.setContentLengthLong(length);
            content.transferTo(response.getOutputStream());
        });
    }
}
