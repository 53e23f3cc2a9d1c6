# Every gateway reports the same gauges, so they are combined with max or min. Counters are each gateway's own, and summed.
groups:
  - name: cutset-data
    rules:
      - alert: CutsetObjectsUnreadable
        expr: max by (job) (cutset_objects_unreadable) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} objects cannot be read. Bring the missing backends back, and wipe none of them."
      - alert: CutsetNoRedundancyLeft
        expr: min by (job) (cutset_redundancy_least) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: One more failure would make objects unreadable.
      - alert: CutsetObjectsDegraded
        expr: max by (job) (cutset_objects_degraded) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Objects have lacked shards for an hour; {{ $value }} do now."
      - alert: CutsetScrubOverdue
        expr: min by (job) (cutset_scrub_age_seconds) > 45 * 86400
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: No scrub has finished for 45 days.
      - alert: CutsetCatalogLogBehind
        expr: max by (job) (cutset_catalog_log_lag_seconds) > 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The catalog's copy on the backends is behind, so a recovery would miss the latest changes.

  - name: cutset-repair
    rules:
      - alert: CutsetRepairStalled
        expr: |
          max by (job) (cutset_repair_queue_oldest_age_seconds) > 900
          and sum by (job) (increase(cutset_repair_rebuilt_bytes_total[15m])) == 0
          and max by (job) (cutset_repair_paused) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Repairs are waiting, and nothing was rebuilt for 15 minutes. The overview page says why.
      - alert: CutsetRepairLeftPaused
        expr: max by (job) (cutset_repair_paused) == 1 and max by (job) (cutset_objects_degraded) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Repair is paused while objects lack shards.
      - alert: CutsetRepairAboveBound
        expr: |
          sum by (job, family) (increase(cutset_repair_moved_bytes_total[1h]))
          / (sum by (job, family) (increase(cutset_repair_bound_bytes_total[1h])) > 1e9) > 1.25
        for: 15m
        labels: {severity: info}
        annotations:
          summary: 'Repairs of {{ $labels.family }} move {{ $value | printf "%.2f" }} times the bound. The ledger gives the reason.'

  - name: cutset-service
    rules:
      - alert: CutsetGatewayDown
        expr: up{job="cutset"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Gateway {{ $labels.instance }} cannot be scraped."
      - alert: CutsetCatalogUnreachable
        expr: cutset_catalog_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Gateway {{ $labels.instance }} cannot read the catalog."
      # The range bridges a moment in which a write gets through.
      - alert: CutsetWritesRefused
        expr: max by (job, instance, cause) (max_over_time(cutset_writes_refused[45s])) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Gateway {{ $labels.instance }} refuses writes: {{ $labels.cause }}. Its status says what to do."
      - alert: CutsetBackendTakesNoWrites
        expr: |
          min by (job, backend) (cutset_backend_writable) == 0
          and max by (job, backend) (cutset_backend_state{state="UP"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Backend {{ $labels.backend }} is up, but takes no writes. Its page says why."
      - alert: CutsetBackendOut
        expr: max by (job, backend) (cutset_backend_state{state=~"DOWN|FAILED"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Backend {{ $labels.backend }} is down or has failed."
      - alert: CutsetBackendFilling
        expr: min by (job, backend) (cutset_backend_free_bytes / (cutset_backend_capacity_bytes > 0)) < 0.1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Backend {{ $labels.backend }} has {{ $value | humanizePercentage }} of its space left."
      - alert: CutsetS3Errors
        expr: |
          sum by (job) (rate(cutset_s3_errors_total{status="5xx"}[5m]))
          / sum by (job) (rate(cutset_s3_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of S3 requests end in a server error."
