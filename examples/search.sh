#!/bin/sh
# Prints one line of JSON for each place as it is found, and then the summary.
# Usage: search.sh WORDS NEAR [URL]
exec curl --silent --show-error --fail-with-body --no-buffer --get "${3:-http://127.0.0.1:8080}/v1/search" \
  --header "Authorization: Bearer ${PLACEGRAPH_TOKEN:-}" \
  --data-urlencode "query=$1" --data-urlencode "near=$2" --data k=3
