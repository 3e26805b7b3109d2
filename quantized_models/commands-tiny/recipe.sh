#!/bin/sh
# OIDO_CORPORA is the folder of corpora that docs/benchmarks.md describes.
exec oido train "${OIDO_CORPORA:?}/commands/train" -o "$(dirname "$0")/commands-tiny.oido" \
    --max-bytes 16000 --description "Eight English commands, for the smallest chips"
