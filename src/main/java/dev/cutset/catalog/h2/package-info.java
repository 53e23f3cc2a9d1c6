/** H2, and the journal that makes its commits last. */
@NullMarked
package dev.cutset.catalog.h2;

import org.jspecify.annotations.NullMarked;
