/** Rehearses a loss. */
@NullMarked
package dev.cutset.maintenance.drill;

import org.jspecify.annotations.NullMarked;
