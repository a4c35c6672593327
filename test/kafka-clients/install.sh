#!/bin/sh
# Installs the clients of this folder, unless that has been done for this lock file and this Node.
# Both native clients link to one unoptimised librdkafka, built from the source in Confluent's
# package. That is far quicker than their own install scripts, which also download from other hosts.
set -eu
cd "$(dirname "$0")"

wanted="$(cat package-lock.json install.sh | cksum) $(node -p process.versions.modules)"
[ "$(cat node_modules/.built 2>/dev/null)" = "$wanted" ] && exit

echo 'Installing and compiling the Kafka clients, which takes a few minutes...' >&2
npm ci --include=dev --ignore-scripts --loglevel=error

prefix="$PWD/node_modules/.librdkafka"
(
  cd node_modules/@confluentinc/kafka-javascript/deps/librdkafka
  ./configure --prefix="$prefix" --no-download --disable-optimization --disable-debug-symbols \
    --disable-curl --disable-gssapi --disable-lz4-ext --disable-ssl --disable-zstd
  make libs install-subdirs
) >/dev/null

export BUILD_LIBRDKAFKA=0
export CXXFLAGS="-O0 -w -I$prefix/include/librdkafka"
export LDFLAGS="-L$prefix/lib -Wl,-rpath,$prefix/lib"
for client in @confluentinc/kafka-javascript node-rdkafka; do
  # `npm exec` puts the node-gyp that comes with npm on the path.
  npm exec --call "node-gyp rebuild --loglevel=error --directory=node_modules/$client" >/dev/null
done

echo "$wanted" >node_modules/.built
