#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -eu
umask 022 # submitted code runs as another user, who has to read the libraries

root=$(cd "$(dirname "$0")" && pwd)
[ -d "$root/source" ] || root=$(dirname "$root")
[ -d "$root/source" ] || root=/autograder

apt_install() {
    apt-get update -q &&
        DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

make_environment() {
    for python in python3 python3.14 python3.13 python3.12 python3.11; do
        # Ubuntu 22.04 has Python 3.10, and under the name 3.11 only a release candidate.
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11, 0, "final"))' 2>/dev/null &&
            "$python" -m venv --clear "$root/venv" && return
    done
    python3 -m pip --version >/dev/null 2>&1 || apt_install python3-pip
    python3 -m pip install --quiet --upgrade --target "$root/uv" uv
    rm -rf "$root/venv"
    UV_PYTHON_INSTALL_DIR=$root/python "$root/uv/bin/uv" venv --seed --python 3.12 "$root/venv"
}

make_environment
"$root/venv/bin/python" -m pip install --quiet --requirement "$root/source/requirements.txt"
command -v Rscript >/dev/null || apt_install r-base-core ||
    echo "R could not be installed, so answers in R will not be graded."

chmod a+x "$root" "$root/source"
chmod -R a+rX "$root/source/harness"

# A broken assignment should stop the build, and not the first student.
cd "$root/source"
"$root/venv/bin/python" -c \
    'from harness._course.assignment.loading import load_assignment; load_assignment("assignment")'
