/** One controller for each family of operations. */
@NullMarked
package dev.cutset.s3.controller;

import org.jspecify.annotations.NullMarked;
