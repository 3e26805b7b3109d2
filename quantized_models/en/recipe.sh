#!/bin/sh
. "$(dirname "$0")/../sources.sh"
train_in_noise "$C/librispeech/train" "$C/commands/train" -o "$HERE/en.oido" --units phone --scorer net \
    --description "English sounds: the base for typed commands"
