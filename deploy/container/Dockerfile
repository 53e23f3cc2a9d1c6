# From the project's folder, after ./mvnw -Pdist -DskipTests package on Linux:
#   docker build -f deploy/container/Dockerfile -t cutset target
FROM debian:bookworm-slim

# ISA-L codes at full speed from the first request, while the vector kernel has to be compiled first.
RUN apt-get update \
 && apt-get install -y --no-install-recommends libisal2 \
 && rm -rf /var/lib/apt/lists/*

# A new volume takes its owner from the image, so the folders of a node's disks are made here.
RUN groupadd --gid 10001 cutset \
 && useradd --uid 10001 --gid cutset --home-dir /var/lib/cutset --shell /usr/sbin/nologin cutset \
 && install -d -o cutset -g cutset /var/lib/cutset /var/lib/cutset/disk1 /var/lib/cutset/disk2 /var/lib/cutset/disk3 \
 && ln -s /opt/cutset/bin/cutset /usr/local/bin/cutset

# ADD unpacks it and keeps the files' times, without which Java would refuse its caches.
ADD cutset-dist.tar.gz /opt/

ENV LANG=C.UTF-8
ENV SERVER_ADDRESS=0.0.0.0
ENV CUTSET_ADMIN_ADDRESS=0.0.0.0
ENV CUTSET_JAVA_OPTS=-XX:+ExitOnOutOfMemoryError

USER 10001:10001
WORKDIR /var/lib/cutset
VOLUME /var/lib/cutset
EXPOSE 9000 9001

# For a node, or another admin port, set CUTSET_URL.
HEALTHCHECK --interval=10s --timeout=10s --start-period=2m CMD ["cutset", "ready"]
ENTRYPOINT ["cutset"]
