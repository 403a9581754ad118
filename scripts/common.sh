# What the set-up scripts share.

fail() {
  echo "setup: $*" >&2
  exit 1
}

have() { command -v "$1" >/dev/null; }

apt_install() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  have apt-get && have "${as_root[0]}" || fail "install these packages, then try again: $*"
  echo "setup: installing $*"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -qq --no-install-recommends "$@"
}
