#!/bin/sh
. "$(dirname "$0")/../sources.sh"
oido train "$C/fsdd/train" -o "$HERE/digits-en.oido" --board uno --description "The English digits, 0 to 9"
