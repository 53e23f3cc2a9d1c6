package dev.cutset.object.planning;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import org.jspecify.annotations.Nullable;

/**
 * The planner's answer.
 *
 * @param model the repair model that was asked for; null leaves each repair to take the cheaper one
 * @param reason why this code, in a sentence
 */
public record CodeChoice(CodeSpec spec, @Nullable RepairModel model, int l, String reason) {}
