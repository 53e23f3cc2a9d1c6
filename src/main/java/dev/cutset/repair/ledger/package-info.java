/** What repairs moved, against the bound. */
@NullMarked
package dev.cutset.repair.ledger;

import org.jspecify.annotations.NullMarked;
