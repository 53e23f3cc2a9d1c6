/** Joins two histories of the catalog that have parted. */
@NullMarked
package dev.cutset.recovery.merge;

import org.jspecify.annotations.NullMarked;
