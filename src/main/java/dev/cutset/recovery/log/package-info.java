/** Keeps a copy of the catalog on the backends. */
@NullMarked
package dev.cutset.recovery.log;

import org.jspecify.annotations.NullMarked;
