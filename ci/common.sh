# shellcheck shell=bash
# What the scripts in this folder share: installing packages and building. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# Prints the packages of the named groups of packages.txt, one a line.
packages_in() {
  awk -v wanted=" $* " '
    /^\[/ { selected = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
    selected && NF && !/^#/ { print $1 }
  ' "$root/ci/packages.txt" | sort -u
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    sudo "$@"
  fi
}

# Runs in a subshell, so that its trap is its own.
apt_install() (
  # While this file answers 101, Debian's packages start no service.
  policy=/usr/sbin/policy-rc.d
  if [[ ! -e $policy ]]; then
    trap 'as_root rm -f "$policy"' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
  fi
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "$@"
)

# Installs whatever is missing from the named groups. Without apt, it only lists them.
install_packages() {
  local package wanted missing=()
  mapfile -t wanted < <(packages_in "$@")
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This system has no apt. kit needs its equivalents of these Debian 12 packages:" >&2
    echo "  ${wanted[*]}" >&2
    return
  fi
  for package in "${wanted[@]}"; do
    is_installed "$package" || missing+=("$package")
  done
  if ((${#missing[@]} == 0)); then
    return
  fi
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "Packages are missing, and there is no sudo. As root, run:" >&2
    echo "  apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing: ${missing[*]}" >&2
  apt_install "${missing[@]}" >&2
}

# Takes a preset's name and further CMake arguments. Only a failure prints anything.
configure_preset() {
  local log
  if ! log=$(cd "$root" && cmake --preset "$@" 2>&1); then
    echo "$log" >&2
    exit 1
  fi
}

configure() {
  configure_preset release "$@"
}

# Builds build-fuzz/bin/kit-libfuzzer, and only the libraries that it needs.
build_libfuzzer_targets() {
  configure_preset fuzz
  ninja -C "$root/build-fuzz" -j "$(nproc)" kit-libfuzzer >&2
}

# Builds the named targets. Progress goes to standard error, to leave the output clean.
build_targets() {
  ninja -C "$build" -j "$(nproc)" "$@" >&2
}
