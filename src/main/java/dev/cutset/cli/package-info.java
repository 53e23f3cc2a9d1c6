/** The command-line tool. It asks a gateway through the admin API, and never starts Spring. */
@NullMarked
package dev.cutset.cli;

import org.jspecify.annotations.NullMarked;
