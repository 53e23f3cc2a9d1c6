package dev.cutset.catalog;

import java.util.regex.Pattern;

class H2CatalogTest extends CatalogContract {
    @Override
    String[] settings() {
        return new String[0];
    }

    @Override
    int ofThisDatabase(int onH2, int onPostgres) {
        return onH2;
    }

    @Override
    Pattern rowCounts() {
        return Pattern.compile("scanCount: (\\d+)");
    }
}
