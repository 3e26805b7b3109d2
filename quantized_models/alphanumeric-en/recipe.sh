#!/bin/sh
. "$(dirname "$0")/../sources.sh"
train_in_noise "$C/an4" -o "$HERE/alphanumeric-en.oido" --base en \
    --description "Spelled words, numbers and dates in English"
