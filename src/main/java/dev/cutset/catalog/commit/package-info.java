/** The one writer, which puts all changes in one order. */
@NullMarked
package dev.cutset.catalog.commit;

import org.jspecify.annotations.NullMarked;
