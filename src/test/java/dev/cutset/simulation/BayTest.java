package dev.cutset.simulation;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendContract;

/** The simulation proves something only while its backends behave as the real ones do. */
class BayTest extends BackendContract {
    @Override
    protected Backend blank() {
        return new Bay("bay", "zone", WORK, new Meter());
    }
}
