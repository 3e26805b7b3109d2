#!/bin/sh
# OIDO_CORPORA is the folder of corpora that docs/benchmarks.md describes.
# The other kinds of noise in it are kept for testing.
C=${OIDO_CORPORA:?}
exec oido train "$C/commands/train" -o "$(dirname "$0")/commands-tiny.oido" --board uno --max-bytes 15700 \
    --background "$C/librispeech/train" --background "$C/an4" --background "$C/fsdd/train" \
    --noise "$C/noise/baby_cry" --noise "$C/noise/chainsaw" --noise "$C/noise/clock_tick" \
    --noise "$C/noise/dog_bark" --noise "$C/noise/person_sneeze" --noise "$C/noise/rooster" \
    --noise "$C/noise/sea_waves" --noise "$C/noise/dude_miaowing.opus" \
    --noise "$C/noise/exercise_bike.opus" \
    --false-alarms 45 --false-accepts 0.04 \
    --description "Eight English commands, for the smallest chips"
