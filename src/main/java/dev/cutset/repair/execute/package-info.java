/** Streams a repair's bytes from the helpers to the newcomers. */
@NullMarked
package dev.cutset.repair.execute;

import org.jspecify.annotations.NullMarked;
