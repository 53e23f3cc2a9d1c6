/** A copy of the whole catalog in one file, taken while the store serves. */
@NullMarked
package dev.cutset.recovery.backup;

import org.jspecify.annotations.NullMarked;
