# For the scripts here: a throwaway gateway on loopback, and curl as the client.
export LC_ALL=C
jar=${CUTSET_JAR:-$(dirname "${BASH_SOURCE[0]}")/../../target/cutset.jar}
java=${JAVA_HOME:+$JAVA_HOME/bin/}java
root_keys=bench-access-key:bench-secret-key
started=()

die() { echo "$(basename "$0"): $*" >&2; exit 1; }
now() { date +%s.%N; }
calc() { jq -n "$1"; }

# percentile FRACTION, of the numbers on standard input.
percentile() { jq -s "sort | .[length * $1 | floor]"; }

[[ -f $jar ]] || die "build $jar first, with ./mvnw -DskipTests package"

# await SECONDS COMMAND...
await() {
  local deadline=$((SECONDS + $1))
  until "${@:2}" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || die "timed out waiting for: ${*:2}"
    sleep 0.05
  done
}

# start_gateway DIR PORT SETTING...: the admin port is the next one up.
start_gateway() {
  mkdir -p "$1"
  "$java" -Xms512m -Xmx512m -jar "$jar" --cutset.data-dir="$1" --server.port="$2" --cutset.admin.port=$(($2 + 1)) \
    --cutset.root.access-key="${root_keys%:*}" --cutset.root.secret-key="${root_keys#*:}" "${@:3}" >"$1.log" 2>&1 &
  started+=($!)
  await 300 answers_or_has_ended "$2" $!
  kill -0 $! 2>/dev/null || die "the gateway did not start: $(tail -n 20 "$1.log")"
}

answers_or_has_ended() { admin "$1" GET status || ! kill -0 "$2"; }

stop_gateways() {
  ((${#started[@]})) || return 0
  kill "${started[@]}" 2>/dev/null || true
  wait "${started[@]}" 2>/dev/null || true
  started=()
}

# admin PORT METHOD ROUTE [BODY]
admin() { curl -fsS --noproxy '*' -m 60 -u "$root_keys" -X "$2" "http://127.0.0.1:$(($1 + 1))/api/v1/$3" ${4:+-d "$4"}; }

# Polled while repair is timed, when starting jq again and again would take half a core.
is_healthy() { [[ $(admin "$1" GET status) == *'"healthy":true'* ]]; }

# counter PORT NAME: a repair counter, summed over the families.
counter() {
  curl -fsS --noproxy '*' "http://127.0.0.1:$(($1 + 1))/actuator/prometheus" |
    awk -v name="cutset_repair_$2_bytes_total" 'index($1, name) == 1 { sum += $2 } END { printf "%.0f", sum }'
}

# s3 KEYS CURL_ARGUMENT...: signed requests, which end the run if any fails. URLs may have curl's [1-9] ranges.
s3() {
  curl -fsS --no-progress-meter --fail-early --noproxy '*' --aws-sigv4 aws:amz:us-east-1:s3 -u "$1" \
    -H 'x-amz-content-sha256: UNSIGNED-PAYLOAD' "${@:2}"
}

# seconds COMMAND...
seconds() {
  local began
  began=$(now)
  "$@" >/dev/null || die "failed: $*"
  calc "$(now) - $began"
}
