package dev.cutset.admin.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.coding.Promise;
import dev.cutset.object.planning.CodeRequest;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormFieldsTest {
    @ParameterizedTest
    @CsvSource({"512, 512 B", "1000, 0.977 KiB", "1.5GB, 1.5 GiB", "100 mb/s, 100 MiB", "8M, 8 MiB", "2TiB, 2 TiB"})
    void aSizeIsReadAsPeopleTypeItAndWrittenBackTheSame(String typed, String said) {
        assertThat(DisplayFormat.bytes(new FormFields(Map.of("size", typed)).size("size")))
                .isEqualTo(said.replace(' ', '\u00A0'));
    }

    @Test
    void blankFieldsAreLeftToThePlanner() {
        assertThat(new FormFields(Map.of("n", " ", "family", "")).codeRequest()).isEqualTo(CodeRequest.ANY);
        assertThat(new FormFields(Map.of("also", "1:4, 2:4")).codeRequest().also())
                .containsExactly(new Promise(1, 4), new Promise(2, 4));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            n           | 6.5
            n           | 99999999999
            maxOverhead | 1,5
            maxOverhead | NaN
            objectBytes | 1,024KB
            objectBytes | 9999999999TB
            objectBytes | -1
            also        | 1:2:3
            only        | first
            """)
    void whatCouldBeMisreadIsRefusedByName(String field, String text) {
        assertThatThrownBy(() -> new FormFields(Map.of(field, text)).codeRequest())
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith(field + " must be")
                .hasMessageContaining(text);
    }
}
