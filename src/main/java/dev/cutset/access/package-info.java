/** Who may do what: users, groups, keys, policies and ACLs, and the one evaluator that decides. */
@NullMarked
package dev.cutset.access;

import org.jspecify.annotations.NullMarked;
