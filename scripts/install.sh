#!/bin/sh
# Installs its arguments into .venv, at the pinned versions.
# uv is several times quicker than pip, but would ignore a mirror that pip is set to use.
set -eu
pip=".venv/bin/python -m pip --disable-pip-version-check"
options="--quiet --constraint constraints.txt"

if ! $pip config list | grep -Eq '\.(index-url|no-index|proxy)=' &&
  $pip install $options uv &&
  .venv/bin/uv pip install --python .venv/bin/python $options "$@"; then
  exit
fi
$pip install --no-compile $options "$@"
