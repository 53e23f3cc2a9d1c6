package dev.cutset.catalog;

import dev.cutset.testing.Postgres;
import java.io.IOException;
import java.util.regex.Pattern;

class PostgresCatalogTest extends CatalogContract {
    /** The tests hold the writer up on purpose, which must not pass for a frozen gateway. */
    @Override
    String[] settings() throws IOException {
        return Postgres.shared().newDatabase().settings("cutset.catalog.timeout=5m");
    }

    @Override
    int ofThisDatabase(int onH2, int onPostgres) {
        return onPostgres;
    }

    @Override
    Pattern rowCounts() {
        return Pattern.compile("(?:actual time=\\S+ rows=|loops=|Removed by [\\w ]+: )(\\d+)");
    }
}
