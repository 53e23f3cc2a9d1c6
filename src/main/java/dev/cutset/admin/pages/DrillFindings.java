package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.maintenance.drill.Drill.DrillReport;
import java.util.ArrayList;
import java.util.List;

/** What a drill's report means. The headline vouches for every object only if nothing in the sample speaks against that. */
record DrillFindings(StatusTone tone, String headline, List<PageNotice> notices) {
    static DrillFindings of(DrillReport report) {
        List<PageNotice> notices = noticesOf(report);
        String without = "Without " + DisplayFormat.few(report.backends()) + ", ";
        if (report.unreadableObjects() > 0) {
            return new DrillFindings(
                    StatusTone.BAD,
                    without + DisplayFormat.count(report.unreadableObjects(), "object") + " would be unreadable",
                    notices);
        }
        if (report.damagedShards() > 0 || !report.problems().isEmpty()) {
            return new DrillFindings(
                    StatusTone.BAD, without + "some objects might be unreadable: the sample was not sound", notices);
        }
        if (report.objectsWithoutMargin() > 0) {
            return new DrillFindings(StatusTone.WARN, without + "one more failure could lose data", notices);
        }
        return new DrillFindings(
                notices.isEmpty() ? StatusTone.GOOD : StatusTone.WARN,
                without + "every object would keep enough shards to be read",
                notices);
    }

    private static List<PageNotice> noticesOf(DrillReport report) {
        List<PageNotice> notices = new ArrayList<>();
        if (report.damagedShards() > 0) {
            notices.add(new PageNotice(
                    StatusTone.BAD,
                    "The drill met " + DisplayFormat.count(report.damagedShards(), "damaged shard")
                            + ", now queued for repair.",
                    "It reads only a sample, so run a scrub to find any others."));
        }
        report.problems().forEach(problem -> notices.add(new PageNotice(StatusTone.BAD, "Not rebuilt:", problem)));
        if (report.objectsWithoutMargin() > 0) {
            notices.add(new PageNotice(
                    StatusTone.WARN,
                    DisplayFormat.count(report.objectsWithoutMargin(), "object") + " would have no margin left.",
                    "They could be read, but until they were repaired one rotten shard would lose them."));
        }
        if (report.blobsWithoutSpare() > 0) {
            notices.add(new PageNotice(
                    StatusTone.WARN,
                    "No backend would be left to rebuild onto, for "
                            + DisplayFormat.count(report.blobsWithoutSpare(), "blob") + ".",
                    "A real repair would wait until you added or replaced one."));
        }
        return notices;
    }
}
