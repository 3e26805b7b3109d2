#!/bin/sh
# OIDO_CORPORA is the folder of corpora that docs/benchmarks.md describes.
exec oido train "${OIDO_CORPORA:?}/fsdd/train" -o "$(dirname "$0")/digits-en.oido" \
    --board uno --description "The English digits, 0 to 9"
