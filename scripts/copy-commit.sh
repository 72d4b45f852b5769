#!/usr/bin/env bash
# Copies the checkout's last commit into a new repository, to install from. That works for a shallow
# clone or a detached head too.
#
# Usage: scripts/copy-commit.sh DIR
set -euo pipefail

mkdir "$1"
git -C "$(dirname "$0")/.." archive HEAD | tar -x -C "$1"
git -C "$1" init --quiet
git -C "$1" add --all --force
git -C "$1" -c user.name=check -c user.email=check@localhost -c commit.gpgsign=false \
    commit --quiet --message "The program"
