# Run with: promtool test rules deploy/prometheus/alerts-test.yml
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - name: two gateways that see the same unreadable objects raise one alert
    interval: 1m
    input_series:
      - {series: 'cutset_objects_unreadable{job="cutset", instance="a"}', values: 0x4 12x10}
      - {series: 'cutset_objects_unreadable{job="cutset", instance="b"}', values: 0x4 12x10}
    alert_rule_test:
      - {alertname: CutsetObjectsUnreadable, eval_time: 4m, exp_alerts: []}
      - alertname: CutsetObjectsUnreadable
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: cutset, severity: critical}
            exp_annotations:
              summary: 12 objects cannot be read. Bring the missing backends back, and wipe none of them.

  - name: the last redundancy goes
    interval: 1m
    input_series:
      - {series: 'cutset_redundancy_least{job="cutset"}', values: NaN NaN NaN 2 1 1 1 0x10}
    alert_rule_test:
      - {alertname: CutsetNoRedundancyLeft, eval_time: 2m, exp_alerts: []}
      - {alertname: CutsetNoRedundancyLeft, eval_time: 6m, exp_alerts: []}
      - alertname: CutsetNoRedundancyLeft
        eval_time: 9m
        exp_alerts:
          - exp_labels: {job: cutset, severity: critical}
            exp_annotations:
              summary: One more failure would make objects unreadable.

  - name: a short degradation passes and a long one does not
    interval: 1m
    input_series:
      - {series: 'cutset_objects_degraded{job="cutset"}', values: 5x30 0x9 7x70}
    alert_rule_test:
      - {alertname: CutsetObjectsDegraded, eval_time: 30m, exp_alerts: []}
      - {alertname: CutsetObjectsDegraded, eval_time: 70m, exp_alerts: []}
      - alertname: CutsetObjectsDegraded
        eval_time: 105m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: Objects have lacked shards for an hour; 7 do now.

  - name: the scrub falls behind
    interval: 1m
    input_series:
      - {series: 'cutset_scrub_age_seconds{job="cutset"}', values: 3880800+60x200}
    alert_rule_test:
      - {alertname: CutsetScrubOverdue, eval_time: 110m, exp_alerts: []}
      - alertname: CutsetScrubOverdue
        eval_time: 190m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: No scrub has finished for 45 days.

  - name: the catalog's log falls behind
    interval: 1m
    input_series:
      - {series: 'cutset_catalog_log_lag_seconds{job="cutset"}', values: 0x4 60+60x15}
    alert_rule_test:
      - {alertname: CutsetCatalogLogBehind, eval_time: 9m, exp_alerts: []}
      - alertname: CutsetCatalogLogBehind
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: The catalog's copy on the backends is behind, so a recovery would miss the latest changes.

  - name: repair stops making progress
    interval: 1m
    input_series:
      - {series: 'cutset_repair_queue_oldest_age_seconds{job="cutset"}', values: 0+60x70}
      - {series: 'cutset_repair_rebuilt_bytes_total{job="cutset", family="grouped"}', values: 0+100x30 3000x40}
      - {series: 'cutset_repair_paused{job="cutset"}', values: 0x70}
    alert_rule_test:
      - {alertname: CutsetRepairStalled, eval_time: 30m, exp_alerts: []}
      - alertname: CutsetRepairStalled
        eval_time: 55m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: Repairs are waiting, and nothing was rebuilt for 15 minutes. The overview page says why.

  - name: a pause is not a stall
    interval: 1m
    input_series:
      - {series: 'cutset_repair_queue_oldest_age_seconds{job="cutset"}', values: 0+60x70}
      - {series: 'cutset_repair_rebuilt_bytes_total{job="cutset", family="grouped"}', values: 0x70}
      - {series: 'cutset_repair_paused{job="cutset"}', values: 1x70}
    alert_rule_test:
      - {alertname: CutsetRepairStalled, eval_time: 55m, exp_alerts: []}

  - name: a pause matters once objects lack shards
    interval: 1m
    input_series:
      - {series: 'cutset_repair_paused{job="cutset"}', values: 1x90}
      - {series: 'cutset_objects_degraded{job="cutset"}', values: 0x40 3x50}
    alert_rule_test:
      - {alertname: CutsetRepairLeftPaused, eval_time: 40m, exp_alerts: []}
      - alertname: CutsetRepairLeftPaused
        eval_time: 75m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: Repair is paused while objects lack shards.

  - name: only the family above its bound is named
    interval: 1m
    input_series:
      - {series: 'cutset_repair_moved_bytes_total{job="cutset", family="grouped"}', values: 0+400000000x90}
      - {series: 'cutset_repair_bound_bytes_total{job="cutset", family="grouped"}', values: 0+250000000x90}
      - {series: 'cutset_repair_moved_bytes_total{job="cutset", family="paired"}', values: 0+250000000x90}
      - {series: 'cutset_repair_bound_bytes_total{job="cutset", family="paired"}', values: 0+250000000x90}
    alert_rule_test:
      - {alertname: CutsetRepairAboveBound, eval_time: 10m, exp_alerts: []}
      - alertname: CutsetRepairAboveBound
        eval_time: 80m
        exp_alerts:
          - exp_labels: {job: cutset, family: grouped, severity: info}
            exp_annotations:
              summary: Repairs of grouped move 1.60 times the bound. The ledger gives the reason.

  - name: a gateway stops answering
    interval: 1m
    input_series:
      - {series: 'up{job="cutset", instance="a"}', values: 1x4 0x10}
    alert_rule_test:
      - {alertname: CutsetGatewayDown, eval_time: 6m, exp_alerts: []}
      - alertname: CutsetGatewayDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: cutset, instance: a, severity: critical}
            exp_annotations:
              summary: Gateway a cannot be scraped.

  - name: a gateway loses its catalog
    interval: 1m
    input_series:
      - {series: 'cutset_catalog_up{job="cutset", instance="a"}', values: 1x4 0x10}
    alert_rule_test:
      - {alertname: CutsetCatalogUnreachable, eval_time: 6m, exp_alerts: []}
      - alertname: CutsetCatalogUnreachable
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: cutset, instance: a, severity: critical}
            exp_annotations:
              summary: Gateway a cannot read the catalog.

  - name: refused writes raise an alert with their cause, unless they pass at once
    interval: 30s
    input_series:
      - {series: 'cutset_writes_refused{job="cutset", instance="a", cause="BACKENDS_OUT_OF_INODES"}', values: 0x9 1 1 0 1x10}
      - {series: 'cutset_writes_refused{job="cutset", instance="a", cause="BACKENDS_FAILING"}', values: 0x9 1 0x12}
      - {series: 'cutset_writes_refused{job="cutset", instance="a", cause="BACKENDS_FULL"}', values: 0x9 NaN NaN NaN NaN NaN NaN}
    alert_rule_test:
      - {alertname: CutsetWritesRefused, eval_time: 6m, exp_alerts: []}
      - alertname: CutsetWritesRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: cutset, instance: a, cause: BACKENDS_OUT_OF_INODES, severity: critical}
            exp_annotations:
              summary: "Gateway a refuses writes: BACKENDS_OUT_OF_INODES. Its status says what to do."

  - name: a backend is up and takes no writes, and a drained one is not meant to
    interval: 1m
    input_series:
      - {series: 'cutset_backend_writable{job="cutset", backend="b3"}', values: 1x4 0x30}
      - {series: 'cutset_backend_state{job="cutset", backend="b3", state="UP"}', values: 1x35}
      - {series: 'cutset_backend_writable{job="cutset", backend="b4"}', values: 0x35}
      - {series: 'cutset_backend_state{job="cutset", backend="b4", state="UP"}', values: 0x35}
    alert_rule_test:
      - {alertname: CutsetBackendTakesNoWrites, eval_time: 19m, exp_alerts: []}
      - alertname: CutsetBackendTakesNoWrites
        eval_time: 21m
        exp_alerts:
          - exp_labels: {job: cutset, backend: b3, severity: warning}
            exp_annotations:
              summary: Backend b3 is up, but takes no writes. Its page says why.

  - name: a backend goes from down to failed, and a drained one is no trouble
    interval: 1m
    input_series:
      - {series: 'cutset_backend_state{job="cutset", backend="b3", state="DOWN"}', values: 1x9 0x20}
      - {series: 'cutset_backend_state{job="cutset", backend="b3", state="FAILED"}', values: 0x9 1x20}
      - {series: 'cutset_backend_state{job="cutset", backend="b4", state="DRAINED"}', values: 1x30}
    alert_rule_test:
      - {alertname: CutsetBackendOut, eval_time: 10m, exp_alerts: []}
      - alertname: CutsetBackendOut
        eval_time: 16m
        exp_alerts:
          - exp_labels: {job: cutset, backend: b3, severity: warning}
            exp_annotations:
              summary: Backend b3 is down or has failed.

  - name: a backend fills up, and one of unknown size is left alone
    interval: 1m
    input_series:
      - {series: 'cutset_backend_free_bytes{job="cutset", backend="b1"}', values: 500x9 50x40}
      - {series: 'cutset_backend_capacity_bytes{job="cutset", backend="b1"}', values: 1000x50}
      - {series: 'cutset_backend_free_bytes{job="cutset", backend="b2"}', values: 0x50}
      - {series: 'cutset_backend_capacity_bytes{job="cutset", backend="b2"}', values: 0x50}
    alert_rule_test:
      - {alertname: CutsetBackendFilling, eval_time: 35m, exp_alerts: []}
      - alertname: CutsetBackendFilling
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: cutset, backend: b1, severity: warning}
            exp_annotations:
              summary: Backend b1 has 5% of its space left.

  - name: server errors count and clients' errors do not
    interval: 1m
    input_series:
      - {series: 'cutset_s3_requests_total{job="cutset", operation="PutObject"}', values: 0+600x50}
      - {series: 'cutset_s3_errors_total{job="cutset", operation="PutObject", status="4xx"}', values: 0+300x50}
      - {series: 'cutset_s3_errors_total{job="cutset", operation="PutObject", status="5xx"}', values: 0x20 60+60x29}
    alert_rule_test:
      - {alertname: CutsetS3Errors, eval_time: 20m, exp_alerts: []}
      - alertname: CutsetS3Errors
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: cutset, severity: warning}
            exp_annotations:
              summary: 10% of S3 requests end in a server error.
