#!/bin/sh
# Gives the two native Kafka clients their compiled parts, from the brokers' cache folder if they are
# there. Both link to one unoptimised librdkafka, built from the source in Confluent's package. That
# is far quicker than their own install scripts, which also download from other hosts.
set -eu
cd "$(dirname "$0")"

clients='@confluentinc/kafka-javascript node-rdkafka'

# What is compiled depends on the clients' releases, on this script and on Node's ABI.
key=$(
  for client in $clients; do cat "node_modules/$client/package.json"; done
  cat compile.sh
  node -p '[process.platform, process.arch, process.versions.modules].join()'
)
cache="${BROKERS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/trace-carrier}"
mkdir -p "$cache"
built="$(cd "$cache" && pwd)/kafka-clients-$(echo "$key" | cksum | cut -d ' ' -f 1)"

compile() {
  echo 'Compiling the Kafka clients, which takes about two minutes...' >&2
  rm -rf "$built"
  (
    cd node_modules/@confluentinc/kafka-javascript/deps/librdkafka
    CFLAGS=-w ./configure --prefix="$built" --no-download --disable-optimization \
      --disable-debug-symbols --disable-curl --disable-gssapi --disable-lz4-ext --disable-ssl \
      --disable-zstd
    make libs install-subdirs
  ) >/dev/null

  export BUILD_LIBRDKAFKA=0
  export CXXFLAGS="-O0 -w -I$built/include/librdkafka"
  export LDFLAGS="-L$built/lib -Wl,-rpath,$built/lib"
  for client in $clients; do
    # `npm exec` puts the node-gyp that comes with npm on the path.
    npm exec --call "node-gyp rebuild --loglevel=error --directory=node_modules/$client" >/dev/null
    mkdir -p "$built/$client"
    cp "node_modules/$client/build/Release/"*.node "$built/$client"
  done
  touch "$built/complete"
}

[ -e "$built/complete" ] || compile

for client in $clients; do
  target="node_modules/$client/build/Release"
  mkdir -p "$target"
  # A running test may have the file open, so it is left alone if it is the same.
  for file in "$built/$client/"*.node; do
    cmp -s "$file" "$target/${file##*/}" || cp -f "$file" "$target"
  done
done
