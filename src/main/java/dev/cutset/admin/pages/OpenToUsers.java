package dev.cutset.admin.pages;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Opens a page to users who have no role, as far as their policies go. They are refused any page without it. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@interface OpenToUsers {
    /** What the user must be allowed on the bucket in the address. With none, the page asks {@link PageVisitor} itself. */
    String[] value() default {};
}
