# Every setting of Cutset, with its default. This file is packaged into the jar.
# To change a setting, put it in an application.yml in the working folder, pass it as
# --cutset.data-dir=/srv/cutset, or export it as CUTSET_DATADIR. docs/configuration.md has the details.

server:
  # The S3 endpoint, or the disk server under the profile "node".
  port: 9000
  # Use 0.0.0.0 to serve other machines, and turn on TLS with server.ssl.bundle when you do.
  address: 127.0.0.1
  servlet:
    session:
      # How long a dashboard login lasts once its last page is closed.
      timeout: 30m
      tracking-modes: cookie
      cookie:
        # The dashboard's other cookies are named after this one, as cutset-login, and have the same settings.
        name: cutset-session
        http-only: true
        same-site: lax

cutset:
  # Holds the catalog, the generated root keys and the embedded backends.
  data-dir: data

  # The keys for S3, the admin API and the login. Set both or neither. Without them, keys are
  # generated at the first start, printed once and kept in <data-dir>/root-keys.
  # Keep a copy: all other keys' secrets are sealed under the root secret.
  root:
    access-key:
    secret-key:
    # While the root secret is being changed, the other one. docs/security.md has the steps.
    previous-secret-key:

  # The dashboard, the admin API and the actuator. A node does not open this port.
  admin:
    port: 9001
    address: 127.0.0.1
    # The name of a bundle under spring.ssl.bundle; with one, the admin port speaks HTTPS.
    ssl-bundle:

  # The addresses and networks of the proxies whose word for a client's scheme and address is believed, on both ports.
  trusted-proxies: 127.0.0.0/8, ::1

  # How many directory backends to keep under <data-dir>/backends, when none is configured below.
  embedded-backends: 8

  # The backends, by name. A zone is a failure domain, and defaults to the backend's name.
  # More can be added while running; docs/cluster.md has the steps.
  # backends:
  #   disk1: {url: "file:/mnt/disk1", zone: rack-a}
  #   disk2: {url: "http://host:9101/disk2", zone: rack-b}
  #   store: {url: "s3://bucket/prefix", endpoint: "https://host", region: us-east-1, access-key: ..., secret-key: ...}
  # An s3: backend also takes ssl-bundle, for a private CA, and path-style: false, for the bucket in the host's name.

  # The zone that this gateway stands in, as its backends name it. It then reads from that zone first.
  zone:

  buckets:
    # Names to create at the start if they are missing, such as: uploads, backups
    create:
    # The code of those, and of buckets made over S3, in the fields of PUT /api/v1/buckets/{name}. The planner chooses the rest.
    default-code:
      failures:
      max-overhead:
      object-bytes:
      family:
      "n":
      k:
      d:
      h:
      also:
      fold:
      only:
      model:

  node:
    # Shared by gateways and nodes. A node will not start without it. docs/nodes.md has the details.
    secret:
    # A second secret that a node takes, while the secret is being changed. docs/security.md has the steps.
    also-accept:
    # The name of a bundle under spring.ssl.bundle with the certificates to trust when calling https: nodes.
    # Without one, those that the Java runtime trusts.
    ssl-bundle:
    # Under the profile "node", the directories to serve, by name.
    # disks:
    #   disk1: /mnt/disk1

  repair:
    # How long a backend may be down before its shards are rebuilt: 10m, or 10s for embedded backends.
    grace:
    # The most bytes that repair may move in a second, such as 100MB. No limit by default.
    max-rate:
    # How many blobs a gateway repairs at once.
    workers: 4
    # How long the ledger keeps a row for each repair. Its totals are kept for good.
    retention: 30d

  log:
    # How long a delete, a completion or a change of tags, locks, buckets or users waits for the catalog's log on the backends
    # before it gets a 503. With 0 nothing waits, and losing the catalog can undo such changes of the last second.
    max-wait: 20s

  # Small objects are gathered into packs of 32 MiB, which are repaired at the bound. docs/maintenance.md has the details.
  pack:
    # How long a small object waits for a full pack's worth to gather.
    max-wait: 10m
    # How long the bytes of a deleted object may stay in a pack. One that is 30% dead is rewritten at once.
    erase-after: 7d

  scrub:
    # From the end of one scrub to the start of the next. With 0, a scrub runs only when asked for.
    interval: 14d
    # The most bytes that a scrub reads in a second, on all backends together.
    max-rate: 200MB

  # Rebuild a lost catalog from the backends, then serve. It does nothing where the catalog is in place.
  recover: false

  # These two apply when spring.datasource.url names PostgreSQL. See docs/cluster.md.
  catalog:
    # The limit for one statement. A gateway that freezes in a write loses its turn after a third of this.
    timeout: 30s
    # Fill the empty database from the H2 catalog under <data-dir>, then serve.
    move-from-h2: false

  # The arithmetic: auto, isa-l, vector or scalar.
  kernel: auto

  buffers:
    # Native memory for stripes. By default half as much as the heap, and at most 1GB.
    size:
    # How long a request waits for that memory before it gets SlowDown.
    max-wait: 10s
    # Where slow transfers keep up to one stripe each, and bodies without a length wait. By default Java's temporary folder.
    spool-dir:

  io:
    # The limit for one call to a backend. A write that has its quorum gives the rest a third of this.
    timeout: 30s
    probe-timeout: 5s
    # After this, a GET races a shard with a decode.
    slow-read: 500ms
    # Let shards of 128 KiB or more pass by the page cache. It saves processor time, but every GET of them reads the disk.
    direct: false

  s3:
    # With a domain such as s3.example.com, the host photos.s3.example.com means the bucket "photos".
    domain:
    # How long a client may send or take nothing before its request is ended.
    idle-timeout: 30s
    # How many uploads and downloads of over 128 KiB are served at once. By default 4 for each MiB of heap, and at most 4096.
    max-transfers:
    # Signature V2, which boto3 presigns with by default. It covers neither the body nor most of the query.
    signature-v2: true

  multipart:
    # How long after its start an unfinished multipart upload is aborted, unless a lifecycle rule gives it a date.
    expiry: 7d

  lifecycle:
    # The length of a day in every bucket's lifecycle rules, from 1s to 24h. Shorter ones are for trials: they delete early.
    day: 24h

  # Encryption at rest. Keep these keys elsewhere too: without them the objects are lost. docs/encryption.md has the details.
  encryption:
    # The master keys, by id, each as `openssl rand -base64 32` prints one. A request names an id as its KMS key.
    # keys:
    #   first: ...
    # The id for AES256, and for aws:kms without an id.
    default-key:

  # One JSON line for every request to either port. docs/audit.md has the fields.
  audit:
    # Off unless a file is named.
    file:
    # A full file moves to <file>.1, that one to <file>.2, and so on. So many of those are kept.
    max-size: 100MB
    max-files: 10

  metrics:
    # The bearer token for scrapes of /actuator/prometheus. Without one, only loopback or an administrator may scrape.
    token:

logging:
  level:
    root: warn
    dev.cutset: info
    # It warns at every start that H2 is newer than the last one it was tried with.
    org.flywaydb: error
    # These repeat, once for each connection, what the catalog reports when its database is away.
    org.hibernate.orm.jdbc.error: error
    com.zaxxer.hikari.pool: error
    # It would announce a failed start at length, ahead of the one message that explains it.
    org.springframework.boot.web.server.servlet.context: error
    org.springframework.web.servlet.PageNotFound: error
  pattern:
    console: "%d{yyyy-MM-dd HH:mm:ss} %clr(%-5p) %clr(%logger{0}){faint} %m%n%ex"

# What follows fits Spring to Cutset; there is rarely a reason to change it.
spring:
  application:
    name: cutset
  main:
    banner-mode: "off"
    log-startup-info: false
  datasource:
    # H2 under <data-dir>/catalog by default. For several gateways: jdbc:postgresql://host/database
    url:
    username:
    password:
    hikari:
      maximum-pool-size: 16
      connection-timeout: 10000
  jpa:
    open-in-view: false
    hibernate:
      ddl-auto: none
    properties:
      hibernate.jdbc.batch_size: 100
      hibernate.order_inserts: true
      hibernate.order_updates: true
      hibernate.criteria.plan_cache_enabled: true
  thymeleaf:
    prefix: classpath:/frontend-templates/
  web:
    resources:
      static-locations: classpath:/frontend-templates/static/
  servlet:
    multipart:
      # The dashboard streams an upload as the body of a PUT, so nothing is spooled to disk.
      enabled: false
  mvc:
    formcontent:
      filter:
        enabled: false

management:
  endpoint:
    # A gateway without its catalog is alive, but not ready.
    health.group.readiness.include: readinessState,db
  endpoints:
    web:
      exposure:
        include: health,prometheus
  health:
    # It looks at the working folder, which holds nothing of Cutset's.
    diskspace.enabled: false
