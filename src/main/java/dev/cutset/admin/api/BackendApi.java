package dev.cutset.admin.api;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.cluster.BackendOrders;
import java.util.List;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/backends")
record BackendApi(BackendReports reports, BackendOrders orders) {
    @GetMapping
    List<BackendReport> list() {
        return reports.all();
    }

    @PostMapping("/{name}/fail")
    BackendReport fail(@PathVariable String name) {
        return reports.named(orders.fail(name).name());
    }

    @PostMapping("/{name}/replace")
    BackendReport replace(@PathVariable String name) {
        return reports.named(orders.replace(name).name());
    }

    @PostMapping("/{name}/drain")
    BackendReport drain(@PathVariable String name) {
        return reports.named(orders.drain(name).name());
    }
}
