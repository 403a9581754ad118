#!/usr/bin/env bash
# Install this checkout into .venv, editable, with ROS and the messages where they can be had.
# Returns at once if nothing has changed. `setup.sh dev` adds the linters, the test tools, Spin and a
# browser.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/common.sh

python=${PYTHON:-python3}
tools=${1:-}

# The page's tests need Chromium. Ubuntu has it only as a snap, so there Playwright fetches its own.
install_browser() {
  local name
  for name in chromium chromium-browser google-chrome; do
    if "$name" --version >/dev/null 2>&1; then return; fi
  done
  if grep -qsx 'ID=debian' /etc/os-release; then
    apt_install chromium fonts-dejavu-core
  else
    .venv/bin/playwright install --with-deps --only-shell chromium ||
      fail "the page's tests need a browser; put chromium or google-chrome on PATH"
  fi
}

# Print the ROS to use, as LEADER_SELECTION_ROS_DISTRO names it.
default_ros() {
  local prefix prefixes
  IFS=: read -ra prefixes <<<"${AMENT_PREFIX_PATH:-}"
  for prefix in "${prefixes[@]}"; do
    if [[ -d $prefix/share/rosidl_default_generators ]]; then
      echo sourced
      return
    fi
  done
  if [[ $(uname -sm) == "Linux x86_64" ]]; then echo kilted; else echo none; fi
}

ros=${LEADER_SELECTION_ROS_DISTRO:-$(default_ros)}
case $ros in
  kilted) extras=ros ;;
  jazzy | sourced) extras=$ros ;;
  none) extras= ;;
  *) fail "LEADER_SELECTION_ROS_DISTRO is '$ros'; choose from kilted, jazzy, sourced, none" ;;
esac

if ! have "$python"; then
  [[ $python == python3 ]] || fail "PYTHON is '$python', which was not found"
  apt_install python3
fi
"$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
  fail "$python is older than 3.10; name a newer one, as in PYTHON=python3.12"
# The interpreter behind any virtual environment, since the active one may be .venv itself.
python=$("$python" -c 'import os, sys; print(os.path.realpath(sys._base_executable))')

# Spin writes the model checker for the hand-over in C.
if [[ $tools == dev ]] && ! { have spin && have gcc; }; then
  apt_install spin gcc libc6-dev
fi

# Tests make network namespaces, so that no packet leaves this machine.
if [[ $tools == dev && $(uname) == Linux ]] && ! PATH=$PATH:/usr/sbin:/sbin have ip; then
  apt_install iproute2
fi

# A change in `environment` calls for a new .venv, and one in `sources` for a reinstall.
environment="$PWD $python $ros ${ROS_DISTRO:-}"
sources=$(find CMakeLists.txt package.xml pyproject.toml setup.py action cmake msg srv -type f \
  -exec cksum {} + | LC_ALL=C sort | cksum)
installed=$(cat .venv/sources 2>/dev/null || true)
if [[ $(cat .venv/environment 2>/dev/null) == "$environment" ]]; then
  [[ $installed != "$sources/$tools"* ]] || exit 0
else
  rm -rf .venv
fi

missing=()
"$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
if [[ $ros != none || $tools == dev ]]; then # The tests compile the core.
  headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
  [[ -f $headers/Python.h ]] || missing+=(python3-dev)
  have cc && have c++ || missing+=(g++)
fi
((${#missing[@]} == 0)) || apt_install ca-certificates "${missing[@]}"

if [[ ! -d .venv ]]; then
  "$python" -m venv .venv
  echo "$environment" >.venv/environment
fi

echo "setup: installing into .venv (ROS: $ros), which takes a minute or two"
extras=view${extras:+,$extras}${tools:+,$tools}
rm -f .venv/sources
# An editable install is plain Python anyway, but its build would fetch mypyc.
LEADER_SELECTION_COMPILED=0 LEADER_SELECTION_ROS_DISTRO=$ros \
  .venv/bin/python -m pip install --quiet --no-compile --editable ".[$extras]"
if [[ $ros != none ]]; then
  # Or else the tests that need ROS would be skipped, and pass for a success.
  .venv/bin/python -c 'import rclpy' ||
    fail "rclpy does not import in .venv; a sourced ROS must be on PYTHONPATH and suit $python"
fi
[[ $tools != dev ]] || install_browser
echo "$sources/$tools" >.venv/sources
