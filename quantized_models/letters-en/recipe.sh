#!/bin/sh
. "$(dirname "$0")/../sources.sh"
train_in_noise "$C/an4" -o "$HERE/letters-en.oido" --base en --grammar "$HERE/letters.jsgf" \
    --description "English letters: the base for spelled names"
