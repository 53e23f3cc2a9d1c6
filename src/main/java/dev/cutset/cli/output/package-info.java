/** Tables, progress bars and questions on a terminal. */
@NullMarked
package dev.cutset.cli.output;

import org.jspecify.annotations.NullMarked;
