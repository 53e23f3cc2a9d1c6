/** Long work that keeps whole data in good order. */
@NullMarked
package dev.cutset.maintenance;

import org.jspecify.annotations.NullMarked;
