package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

class PlannerPagesTest extends InTheBrowser {
    @Test
    void createsABucketFromWhatARefusalOffers() {
        String longest = "n".repeat(63);
        browser.open("/buckets");
        browser.sees("#advice", "grouped with n = 6, k = 4");
        browser.type("[name=name]", longest);
        browser.type("[name=failures]", "2", Keys.TAB, "1.33", Keys.ENTER);
        browser.sees("#outcome", "No bucket was created", "1.34");
        browser.fitsAPhone("buckets-refused");

        browser.click("[data-fill]");
        browser.sees("#advice", "The planner’s choice", "n = 8, k = 6");
        browser.click("#new-bucket .primary");
        browser.sees("h1", longest);
        browser.fitsAPhone("bucket-empty");
        browser.open("/buckets");
        browser.fitsAPhone("buckets");
    }

    @Test
    void theFormForANewCodeOpensWithThePresentOne() {
        site.bucket("photos", "{\"n\": 7, \"k\": 4}");
        browser.open("/buckets/photos/code");
        browser.fitsAPhone("bucket-code");
        browser.type("[name=d]", Keys.END, Keys.BACK_SPACE, "5", Keys.ENTER);
        browser.sees("#outcome", "grouped(7,4,5,1)");
    }

    @Test
    void theCodesPageTicksOnlyTheBestAndKnowsThatBackendsAreAllThatIsLacking() {
        browser.open("/codes?n=14&k=9");
        browser.type("[name=k]", Keys.END, Keys.BACK_SPACE, "10");
        browser.sees("#families .chosen", "grouped", "256", "3.25");
        browser.sees(".cost-plot", "bound: 3.25");
        browser.sees("#advice", "These codes need 14 backends, and 8 are in service.");
        assertThat(browser.findAll("td[data-label='Moved for 1 lost']:has(.good)"))
                .isNotEmpty()
                .allMatch(cell -> cell.getText().strip().equals("3.25"));
        browser.fitsAPhone("codes");
    }

    @Test
    void theChosenRowIsThePlannersChoice() {
        browser.open("/codes?n=8&k=5&objectBytes=4KB");
        browser.sees("#advice", "d = 6");
        assertThat(browser.find("#families .chosen td").getText()).isEqualTo("6");
    }
}
