package dev.cutset.maintenance.transfer;

import java.util.List;

/** How many of each were created, and what was left out or changed on the way. */
public record IamImportReport(int users, int groups, int policies, int keys, List<String> problems) {}
