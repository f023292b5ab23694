#!/bin/bash
# Compiles a project with Native AOT into WORK_DIR/publish. MACHINE is aarch64 or x86_64.
set -euo pipefail
[ $# -eq 4 ] || { echo "Usage: deploy/compile.sh PROJECT RUNTIME MACHINE WORK_DIR" >&2; exit 2; }

# Its own artifacts folder keeps this restore from disturbing ordinary builds.
dotnet publish "$1" --runtime "$2" --output "$4/publish" --artifacts-path "$4/artifacts" --disable-build-servers \
  -p:PublishAot=true -p:ObjCopyName="$3-linux-gnu-objcopy"
