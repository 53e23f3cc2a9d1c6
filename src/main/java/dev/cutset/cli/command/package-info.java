/** The commands, a class for each group. */
@NullMarked
package dev.cutset.cli.command;

import org.jspecify.annotations.NullMarked;
