#!/usr/bin/env bash
# Make sure that `leader-selection gazebo` finds a Gazebo: one that is installed, or else Jetty from
# conda-forge, in a folder that all of a user's clones share. It needs .venv, from setup.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/common.sh

# Print an expression of leader_selection.gazebo.installation.
ask() {
  .venv/bin/python -c "
import os, sys
from leader_selection.errors import RunError
from leader_selection.gazebo.installation import conda_prefix, find_installation
try:
    print($1)
except RunError as error:
    sys.exit(f'setup: {error}')"
}

found() { ask 'find_installation(os.environ).release' >/dev/null; }

install_gazebo() {
  local tool prefix python verb=create
  for tool in micromamba mamba conda ""; do
    if [[ -z $tool ]] || have "$tool"; then break; fi
  done
  [[ -n $tool ]] || fail "found no Gazebo that will do, and nothing to install one with.
Put micromamba, mamba or conda on PATH, and try again. Or install Gazebo Harmonic or later, with
its Python bindings or with the ROS package ros_gz_bridge. See docs/guides/gazebo.md."
  prefix=$(ask 'conda_prefix(os.environ)')
  python=$(ask '"%d.%d" % sys.version_info[:2]') # Our bridge loads the bindings into .venv's Python.
  if [[ -d $prefix/conda-meta ]]; then
    verb=install # `create` would delete what is there.
  elif [[ -n $(ls -A "$prefix" 2>/dev/null) ]]; then
    fail "$prefix is neither empty nor a conda environment; name another in LEADER_SELECTION_GAZEBO"
  fi
  echo "setup: installing Gazebo with $tool into $prefix, which takes a few minutes and 4 GB"
  "$tool" "$verb" --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    "python=$python" gz-sim=10 gz-tools gz-transport-python gz-msgs-python
  found || fail "the new Gazebo does not run; delete $prefix, and try again"
}

found 2>/dev/null || install_gazebo

# Lidars are rendered, by the system's driver. Without a graphics card, Mesa does it in software.
if have dpkg-query && ! compgen -G '/usr/share/glvnd/egl_vendor.d/*nvidia*' >/dev/null; then
  missing=()
  for package in libegl-mesa0 libglx-mesa0 libgl1-mesa-dri; do
    [[ $(dpkg-query -Wf '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} == 0)) || apt_install "${missing[@]}"
fi
