/** Chooses a bucket's code. */
@NullMarked
package dev.cutset.object.planning;

import org.jspecify.annotations.NullMarked;
