/** PostgreSQL, which several gateways can share. */
@NullMarked
package dev.cutset.catalog.postgres;

import org.jspecify.annotations.NullMarked;
