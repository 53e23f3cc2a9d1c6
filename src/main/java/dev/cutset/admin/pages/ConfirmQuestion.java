package dev.cutset.admin.pages;

import org.springframework.web.servlet.ModelAndView;

/**
 * Asks before an action. A GET shows the question, and its button posts to the same address.
 *
 * @param consequence what the action would do to the data as it is now
 * @param back where declining leads
 */
record ConfirmQuestion(String title, PageNotice consequence, String explanation, String button, String back) {
    ModelAndView ask() {
        return new ModelAndView("confirm", "question", this);
    }
}
