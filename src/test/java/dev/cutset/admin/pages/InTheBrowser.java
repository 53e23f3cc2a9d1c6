package dev.cutset.admin.pages;

import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A class of jobs that an operator does in Chromium. They share one {@link DashboardSite}. */
abstract class InTheBrowser {
    static final byte[] PHOTO = Samples.bytes(1, 2 * Samples.MIB);

    @RegisterExtension
    final DashboardSite site = new DashboardSite();

    TestGateway gateway;
    Browser browser;

    @BeforeEach
    void takeTheSite() {
        gateway = site.gateway;
        browser = site.browser;
    }

    /** Stores {@link #PHOTO} as photos/one in the default code, and returns the backends of its shards. */
    List<String> storeAPhoto() {
        site.bucket("photos", "{}");
        site.put("photos", "one", PHOTO);
        return site.holdersOf("photos", "one");
    }
}
