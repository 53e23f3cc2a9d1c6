# Three nodes of three disks each, PostgreSQL and a gateway. docs/install.md has the steps.
name: cutset

x-node: &node
  image: cutset
  pull_policy: never
  restart: unless-stopped
  command:
    - --spring.profiles.active=node
    - --server.port=9101
    - --cutset.node.disks.disk1=/var/lib/cutset/disk1
    - --cutset.node.disks.disk2=/var/lib/cutset/disk2
    - --cutset.node.disks.disk3=/var/lib/cutset/disk3
  environment:
    CUTSET_NODE_SECRET: ${CUTSET_NODE_SECRET:?}
    CUTSET_JAVA_OPTS: -Xmx256m -XX:+ExitOnOutOfMemoryError
    # For the health check.
    CUTSET_URL: http://127.0.0.1:9101

services:
  node-a:
    <<: *node
    volumes: ["node-a:/var/lib/cutset"]
  node-b:
    <<: *node
    volumes: ["node-b:/var/lib/cutset"]
  node-c:
    <<: *node
    volumes: ["node-c:/var/lib/cutset"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: cutset
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["catalog:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which stays closed while the image sets up its database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=cutset]
      interval: 2s
      start_period: 1m

  gateway:
    image: cutset
    pull_policy: never
    restart: unless-stopped
    stop_grace_period: 1m
    depends_on:
      postgres: {condition: service_healthy}
      node-a: {condition: service_healthy}
      node-b: {condition: service_healthy}
      node-c: {condition: service_healthy}
    # Neither port has TLS here, so they are open to this machine alone.
    ports: ["127.0.0.1:9000:9000", "127.0.0.1:9001:9001"]
    volumes: ["gateway:/var/lib/cutset"]
    command:
      - --spring.datasource.url=jdbc:postgresql://postgres:5432/cutset
      - --spring.datasource.username=cutset
      - --cutset.backends.a1.url=http://node-a:9101/disk1
      - --cutset.backends.a1.zone=a
      - --cutset.backends.a2.url=http://node-a:9101/disk2
      - --cutset.backends.a2.zone=a
      - --cutset.backends.a3.url=http://node-a:9101/disk3
      - --cutset.backends.a3.zone=a
      - --cutset.backends.b1.url=http://node-b:9101/disk1
      - --cutset.backends.b1.zone=b
      - --cutset.backends.b2.url=http://node-b:9101/disk2
      - --cutset.backends.b2.zone=b
      - --cutset.backends.b3.url=http://node-b:9101/disk3
      - --cutset.backends.b3.zone=b
      - --cutset.backends.c1.url=http://node-c:9101/disk1
      - --cutset.backends.c1.zone=c
      - --cutset.backends.c2.url=http://node-c:9101/disk2
      - --cutset.backends.c2.zone=c
      - --cutset.backends.c3.url=http://node-c:9101/disk3
      - --cutset.backends.c3.zone=c
    environment:
      SPRING_DATASOURCE_PASSWORD: ${POSTGRES_PASSWORD:?}
      CUTSET_NODE_SECRET: ${CUTSET_NODE_SECRET:?}
      CUTSET_ROOT_ACCESSKEY: ${CUTSET_ACCESS_KEY:?}
      CUTSET_ROOT_SECRETKEY: ${CUTSET_SECRET_KEY:?}
      CUTSET_JAVA_OPTS: -Xms1g -Xmx1g -XX:+ExitOnOutOfMemoryError
      # For "docker compose exec gateway cutset status".
      CUTSET_ACCESS_KEY: ${CUTSET_ACCESS_KEY:?}
      CUTSET_SECRET_KEY: ${CUTSET_SECRET_KEY:?}

volumes:
  node-a:
  node-b:
  node-c:
  catalog:
  gateway:
