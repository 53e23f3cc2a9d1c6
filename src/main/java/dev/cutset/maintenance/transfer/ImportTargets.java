package dev.cutset.maintenance.transfer;

import dev.cutset.chore.RequestActivity;
import dev.cutset.object.Buckets;
import dev.cutset.object.ImportedWrites;
import dev.cutset.object.Uploads;
import dev.cutset.object.encryption.MasterKeys;
import java.time.Clock;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** The services of this store that an import works with. */
@Component
record ImportTargets(
        Buckets buckets,
        Uploads uploads,
        ImportedWrites writes,
        MasterKeys masters,
        RequestActivity activity,
        Clock clock,
        ObjectProvider<S3Vocabulary> vocabularies) {
    S3Vocabulary vocabulary() {
        return vocabularies.getObject();
    }
}
