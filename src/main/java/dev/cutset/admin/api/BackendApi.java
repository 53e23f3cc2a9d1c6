package dev.cutset.admin.api;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.BackendOrders;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/backends")
record BackendApi(BackendReports reports, BackendOrders orders, BackendMembership membership) {
    record BackendBody(@Nullable String url, @Nullable String zone) {}

    @GetMapping
    List<BackendReport> list() {
        return reports.all();
    }

    @PutMapping("/{name}")
    BackendReport add(@PathVariable String name, InputStream body) throws IOException {
        BackendBody backend = JsonBody.read(body, BackendBody.class);
        if (backend.url() == null) {
            throw new BadInputException("url must say where the backend is, such as http://host:9101/disk1.");
        }
        return reports.named(membership
                .awaitOtherGateways(membership.add(name, backend.url(), backend.zone()))
                .name());
    }

    @DeleteMapping("/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void forget(@PathVariable String name) {
        membership.forget(name);
    }

    @PostMapping("/{name}/fail")
    BackendReport fail(@PathVariable String name) {
        return reports.named(orders.fail(name).name());
    }

    @PostMapping("/{name}/replace")
    BackendReport replace(@PathVariable String name, InputStream body) throws IOException {
        BackendBody backend = JsonBody.read(body, BackendBody.class);
        return reports.named(
                membership.replaceAt(name, backend.url(), backend.zone()).name());
    }

    @PostMapping("/{name}/drain")
    BackendReport drain(@PathVariable String name) {
        return reports.named(orders.drain(name).name());
    }
}
