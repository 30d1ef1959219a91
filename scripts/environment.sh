# shellcheck shell=bash
# Sourced by the other scripts: makes .venv, and installs into it when the requirements have changed.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export PATH="$root/.venv/bin:$PATH"
# Many container images set this, and then every process compiles what it imports anew.
unset PYTHONDONTWRITEBYTECODE

make_venv() {
  for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$python" -m venv --clear "$root/.venv"
      return
    fi
  done
  echo "qoelab needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
  exit 1
}

# once NAME FILE... -- COMMAND...: run the command unless it has succeeded on these very files.
once() {
  local stamp="$root/.venv/$1.installed" files=() wanted
  shift
  while [ "$1" != -- ]; do files+=("$root/$1"); shift; done
  shift
  wanted=$({ echo "$root"; cat "${files[@]}"; } | cksum)
  [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || return 0
  echo "Installing $(basename "$stamp" .installed); the first time, this takes a minute or two." >&2
  (cd "$root" && "$@" >&2)
  echo "$wanted" >"$stamp"
}

# install [EXTRAS [PIP OPTION...]]
install() {
  [ -x "$root/.venv/bin/pip" ] || make_venv
  once "qoelab${1:+-$1}" pyproject.toml requirements.txt -- \
    python -m pip install --quiet "${@:2}" --constraint requirements.txt --editable ".${1:+[$1]}"
}
