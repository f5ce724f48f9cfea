#!/usr/bin/env bash
# Installs what `npm start` (demo), `npm run bench` (bench), `npm run test:quick` (quick) or `npm test` (test) needs,
# then builds. It is a shell script because it runs before there is a Node that can read TypeScript.
set -euo pipefail
cd "$(dirname "$0")/.."

# Each entry is a Debian package, then a program or file that shows it is there.
needs=(subversion:svn subversion:svnmucc)
if [[ $1 != demo ]]; then
  needs+=(fcm:fcm libxml-parser-perl:/usr/share/doc/libxml-parser-perl git:git)
fi
if [[ $1 == test || $1 == bench ]]; then
  needs+=(
    chromium-headless-shell:chromium-headless-shell
    fonts-dejavu-core:/usr/share/fonts/truetype/dejavu
    redmine:/usr/share/redmine/config.ru
    redmine-sqlite:/usr/share/doc/redmine-sqlite
    ruby-webrick:/usr/share/doc/ruby-webrick
  )
fi
if [[ $1 == test ]]; then
  needs+=(
    curl:curl
    strace:strace
    git-svn:/usr/lib/git-core/git-svn
    apache2:/usr/sbin/apache2
    libapache2-mod-svn:/usr/lib/apache2/modules/mod_dav_svn.so
  )
fi

missing=()
for need in "${needs[@]}"; do
  package=${need%%:*} proof=${need#*:}
  if ! command -v "$proof" >/dev/null && [[ ! -e $proof && " ${missing[*]-} " != *" $package "* ]]; then
    missing+=("$package")
  fi
done

install_packages() {
  local as_root=()
  [[ $EUID == 0 ]] || as_root=(sudo --non-interactive)
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

if ((${#missing[@]})); then
  echo "Installing system packages: ${missing[*]}"
  if ! install_packages "${missing[@]}"; then
    echo "Could not install them. Run this line, then try again:" >&2
    echo "  sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
  fi
fi

if [[ ! -e node_modules/.package-lock.json || package-lock.json -nt node_modules/.package-lock.json ]]; then
  echo "Installing npm packages, with the Node 24 that they need"
  npm ci --include=dev --loglevel=error
else
  npm run --silent build
fi
