package dev.cutset.backend;

import dev.cutset.coding.PlanKey;
import dev.cutset.coding.Share;
import dev.cutset.coding.Site;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.util.List;

/** Asks a helper for what one site of a repair plan needs from its shard. The helper derives the plan from the key. */
public record ShareRequest(ShardId shard, Geometry geometry, PlanKey plan, int site) {
    public Share share() {
        List<Site> sites = geometry.code().plan(plan).sites();
        if (site < 0 || site >= sites.size()) {
            throw new IllegalArgumentException("The plan " + plan + " has no site " + site);
        }
        for (Share share : sites.get(site).shares()) {
            if (share.helper() == shard.index()) {
                return share;
            }
        }
        throw new IllegalArgumentException("Shard " + shard.index() + " does not help in " + plan);
    }
}
