#!/bin/sh
. "$(dirname "$0")/../sources.sh"
train_the_eight_commands -o "$HERE/commands-tiny.oido" --board uno --max-bytes 15700 \
    --false-alarms 45 --false-accepts 0.04 --description "Eight English commands, for the smallest chips"
