/** Rewrites a bucket's objects in its current code. */
@NullMarked
package dev.cutset.maintenance.recode;

import org.jspecify.annotations.NullMarked;
