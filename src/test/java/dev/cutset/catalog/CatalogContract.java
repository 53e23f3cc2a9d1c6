package dev.cutset.catalog;

import static dev.cutset.catalog.Entries.START;
import static dev.cutset.catalog.table.EntryTable.utf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.Lease.LeasePurpose;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.SpreadTable;
import dev.cutset.catalog.table.VersionTable;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.DeleteMarkerException;
import dev.cutset.object.KeyListing;
import dev.cutset.object.KeyListing.ListingQuery;
import dev.cutset.object.ObjectStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The whole suite: the answers, the writes, and here that no frequent query costs more as its table grows. */
abstract class CatalogContract extends BatchContract {
    private static final int ROWS = 20_000;
    private static final int PAGE = 20;
    private static final int MAX_VISITED = 10 * PAGE;

    /** Captures each count of rows in a plan of this database. */
    abstract Pattern rowCounts();

    @Test
    void frequentQueriesVisitLittleMoreThanTheyReturn() {
        fill();
        JdbcClient.create(core.bean(DataSource.class)).sql("analyze").update();
        Blob blob = catalog.blobs().after(new UUID(Long.MIN_VALUE, 0), 1).getFirst();
        UUID spread = SpreadTable.idOf(blob);
        StoredObject object = catalog.objects().after("bucket", "key5", 1).getFirst();
        Upload upload = catalog.uploads().from("bucket", utf8("key2"), 1).getFirst();
        Garbage garbage = some.garbage(GarbageCause.SUPERSEDED, ROWS / 10, 1);
        Instant midway = START.plusSeconds(ROWS / 10);

        UUID pack = catalog.objects().find("bucket", "packed7/1").orElseThrow().contentOwner();

        Map<String, Runnable> queries = new LinkedHashMap<>();
        queries.put("object", () -> catalog.objects().find("bucket", object.key()));
        queries.put("object and blob", () -> catalog.objects().locate("bucket", object.key()));
        queries.put("listing", () -> catalog.objects().after("bucket", "key5", PAGE));
        queries.put("blob", () -> catalog.blobs().find(blob.id()));
        queries.put("blobs", () -> catalog.blobs().findAll(List.of(blob.id(), some.id())));
        queries.put("blobs of an object", () -> catalog.blobs().ownedBy(blob.owner()));
        queries.put("parts", () -> catalog.blobs().partsFrom(blob.owner(), 0, PAGE));
        queries.put("range", () -> catalog.blobs().covering(blob.owner(), 0, 9, PAGE));
        queries.put("next blobs", () -> catalog.blobs().after(blob.id(), PAGE));
        queries.put("spread", () -> catalog.blobs().inSpread(spread, blob.id(), PAGE));
        queries.put("repair queue", () -> catalog.blobs().unclaimedIn(spread, midway, PAGE));
        queries.put("packed object", () -> catalog.objects().locate("bucket", "packed7/1"));
        queries.put("members", () -> catalog.versions().inPack(pack, PAGE));
        queries.put("pack", () -> catalog.packs().find(pack));
        queries.put("live members", () -> catalog.packs().liveMembers(pack));
        queries.put("next packs", () -> catalog.packs().after(pack, PAGE));
        queries.put("small packs", () -> catalog.packs().smallest("bucket", false, 1 << 20, PAGE));
        queries.put("backlog in groups", () -> catalog.packs().inGroups("other"));
        queries.put("small objects", () -> catalog.blobs().smallObjects("bucket", 1 << 20, PAGE));
        queries.put("backlog of small objects", () -> catalog.blobs().countSmallObjects("bucket", 99));
        queries.put("ending", () -> catalog.endings().find(pack));
        queries.put("endings", () -> catalog.endings().first(PAGE));
        queries.put("uploads", () -> catalog.uploads().from("bucket", utf8("key2"), PAGE));
        queries.put("next uploads", () -> catalog.uploads().after(upload, PAGE));
        queries.put("old uploads", () -> catalog.uploads().initiatedBefore(midway, PAGE));
        queries.put("due garbage", () -> catalog.garbage().due(1, ROWS, garbage, PAGE));
        queries.put("awaited disks", () -> catalog.garbage().awaitedDisks());
        queries.put("old intents", () -> catalog.garbage().intentsBefore(midway, PAGE));
        queries.put("garbage of blobs", () -> catalog.garbage().ofBlobs(List.of(blob.id(), some.id())));
        queries.put("gateways", () -> catalog.leases().held(LeasePurpose.GATEWAY, midway, 10_000));
        queries.put("backoffs", () -> catalog.leases().held(LeasePurpose.BACKOFF, midway, PAGE));
        queries.put("old leases", () -> catalog.leases().expiredBefore(START, 1));
        queries.put("ledger", () -> catalog.repairs().newest(null, ROWS / 10, PAGE));
        queries.put("incident", () -> catalog.repairs().newest("incident 0", ROWS, PAGE));
        queries.put("old repairs", () -> catalog.repairs().oldest(PAGE));
        queries.put("totals", () -> catalog.tallies().newest(TallyGrouping.FAMILY, 0, PAGE));
        queries.put(
                "chart", () -> catalog.tallies().between(TallyGrouping.PERIOD, midway, START.plusSeconds(ROWS), PAGE));

        assertThat(queries).allSatisfy((name, query) -> {
            List<String> ran = plans.of(query);
            assertThat(mostRows(ran)).as("%s: %s", name, ran).isLessThan(MAX_VISITED);
        });
        assertThat(mostRows(plans.of(() -> catalog.blobs().after(null, 2 * MAX_VISITED))))
                .as("a query that does visit many rows is seen to")
                .isGreaterThan(MAX_VISITED);
    }

    @Test
    void aKeyOfManyVersionsAndAFolderOfMarkersCostNoQueryMoreRows() {
        int versions = Integer.getInteger("catalog.versions", ROWS / 5);
        StoredObject middle = fillWithVersions(versions, Integer.getInteger("catalog.markers", ROWS / 5));
        JdbcClient.create(core.bean(DataSource.class)).sql("analyze").update();
        ObjectStore objects = core.objects();
        KeyListing listing = core.bean(KeyListing.class);
        VersionTable table = catalog.versions();

        Map<String, Runnable> queries = new LinkedHashMap<>();
        queries.put("plain read", () -> catalog.objects().locate("bucket", "many"));
        queries.put(
                "read of a deleted key",
                () -> assertThatThrownBy(() -> objects.require("bucket", "folder/7"))
                        .isInstanceOf(DeleteMarkerException.class));
        queries.put(
                "plain listing",
                () -> assertThat(listing.objects(new ListingQuery("bucket", "", "", "", PAGE))
                                .entries())
                        .hasSize(2));
        queries.put(
                "version",
                () -> assertThat(objects.require("bucket", "many", middle.versionId()))
                        .isEqualTo(middle));
        queries.put("null version", () -> table.find("bucket", "many", VersionId.NULL));
        queries.put("version by its row", () -> table.findNoncurrent("bucket", "many", middle.versionId()));
        queries.put(
                "version by its blob",
                () -> assertThat(table.withOwner("bucket", "many", middle.id())).contains(middle));
        queries.put("next to be current", () -> table.noncurrentOf("bucket", "many", Long.MAX_VALUE, 1));
        queries.put(
                "markers",
                () -> assertThat(listing.versions(new ListingQuery("bucket", "folder/", "", "folder/2", PAGE), 0)
                                .entries())
                        .hasSize(PAGE));
        queries.put(
                "past the folder",
                () -> assertThat(listing.versions(new ListingQuery("bucket", "", "/", "", PAGE), 0)
                                .prefixes())
                        .hasSize(1));
        queries.put(
                "within the key",
                () -> assertThat(listing.versions(new ListingQuery("bucket", "", "", "many", PAGE), middle.serial())
                                .entries())
                        .hasSize(PAGE));
        queries.put(
                "past the key",
                () -> assertThat(listing.versions(new ListingQuery("bucket", "", "", "many", PAGE), 0)
                                .entries())
                        .hasSize(1));
        queries.put("snapshot", () -> table.scan(new VersionEntry(middle), PAGE));
        queries.put(
                "members",
                () -> assertThat(table.inPack(middle.contentOwner(), PAGE)).containsExactly(middle));

        assertThat(queries).allSatisfy((name, query) -> {
            List<String> ran = plans.of(query);
            assertThat(mostRows(ran)).as("%s: %s", name, ran).isLessThan(MAX_VISITED);
        });
    }

    /** Returns a version in the middle of its key. */
    private StoredObject fillWithVersions(int versions, int markers) {
        put(new Bucket("bucket", START, Entries.CODE, null).with(BucketVersioning.STATE, VersioningState.ENABLED));
        put(
                some.object("bucket", "many", 1).asVersion(new VersionId(some.id()), versions + 1L),
                some.object("bucket", "next", 1));
        Stream<StoredObject> old = IntStream.rangeClosed(1, versions)
                .mapToObj(i -> some.object("bucket", "many", 1)
                        .at(new Extent(some.id(), 0, 0))
                        .asVersion(new VersionId(some.id()), i));
        Stream<StoredObject> deleted = IntStream.range(0, markers)
                .mapToObj(i -> StoredObject.marker("bucket", "folder/" + i, some.id(), VersionId.NULL, START)
                        .asVersion(VersionId.NULL, 1));
        Stream.concat(old, deleted)
                .<Entry>map(VersionEntry::new)
                .gather(Gatherers.windowFixed(500))
                .forEach(page -> Entries.load(snapshots, page));
        return catalog.versions().ofKey("bucket", "many", versions / 2, 1).getFirst();
    }

    private long mostRows(List<String> ran) {
        return rowCounts()
                .matcher(String.join("", ran))
                .results()
                .mapToLong(count -> Long.parseLong(count.group(1)))
                .max()
                .orElseThrow();
    }

    private void fill() {
        List<Entry> page = new ArrayList<>();
        for (int i = 0; i < ROWS; i++) {
            StoredObject object = some.object(i % 4 == 0 ? "other" : "bucket", "key" + i, 1 << 20);
            page.addAll(List.of(object, some.blob(object, 1 + i % 10)));
            if (i < ROWS / 5) {
                page.addAll(some.group("packed" + i + "/", 2));
                page.addAll(List.of(
                        new Ending(some.id(), "bucket", "key" + i),
                        some.upload("key" + i, i),
                        some.garbage(i % 100 == 0 ? GarbageCause.INTENT : GarbageCause.SUPERSEDED, i, i % 2),
                        some.lease(some.id(), i % 1000 == 0 ? LeasePurpose.GATEWAY : LeasePurpose.BACKOFF, i),
                        some.repair(i, "incident " + i / 1000),
                        some.tally(i % 1000 == 0 ? TallyGrouping.FAMILY : TallyGrouping.PERIOD, "t" + i, i)));
            }
            if (i % 500 == 499) {
                Entries.load(snapshots, page);
                page.clear();
            }
        }
    }
}
