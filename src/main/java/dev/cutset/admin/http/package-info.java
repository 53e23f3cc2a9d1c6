/** The admin port: who may enter, and how input is read and refused. */
@NullMarked
package dev.cutset.admin.http;

import org.jspecify.annotations.NullMarked;
