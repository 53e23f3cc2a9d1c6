package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.coding.CodeSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StandInCodesTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            4 4         | 9  | 6  | 8 4
            3 3         | 9  | 6  | 6 3
            12 12       | 9  | 6  | 8 4
            4 4         | 6  | 4  | 6 3
            2 2         | 6  | 4  | 4 2
            1 1         | 3  | 2  | 2 1
            4 4 4       | 12 | 9  | 12 8
            4 4 1       | 9  | 6  | 7 4
            12 12 12    | 14 | 10 | 15 10
            2 2         | 6  | 3  | 4 1
            8           | 8  | 4  | none
            1 1         | 6  | 4  | none
            """)
    void theCheapestCodeThatOutlastsAZoneAndAsManyBackendsIsChosen(String zoneSizes, int n, int k, String expected) {
        List<String> zones = new ArrayList<>();
        for (String size : zoneSizes.split(" ", -1)) {
            zones.addAll(Collections.nCopies(Integer.parseInt(size), "zone " + zones.size()));
        }
        assertThat(StandInCodes.cheapest(zones, CodeSpec.reedSolomon(n, k))
                        .map(code -> code.n() + " " + code.k())
                        .orElse("none"))
                .isEqualTo(expected);
    }
}
