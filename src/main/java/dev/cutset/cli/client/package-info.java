/** Finds a gateway and calls its admin API. */
@NullMarked
package dev.cutset.cli.client;

import org.jspecify.annotations.NullMarked;
