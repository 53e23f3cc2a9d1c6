/** The facts that the catalog holds, and their stored form. */
@NullMarked
package dev.cutset.catalog.entry;

import org.jspecify.annotations.NullMarked;
