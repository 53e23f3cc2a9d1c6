/** What the API and the pages both say of the store. */
@NullMarked
package dev.cutset.admin.view;

import org.jspecify.annotations.NullMarked;
