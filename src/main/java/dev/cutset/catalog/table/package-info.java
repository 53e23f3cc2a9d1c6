/** The entries as rows of the database, and the queries over them. */
@NullMarked
package dev.cutset.catalog.table;

import org.jspecify.annotations.NullMarked;
