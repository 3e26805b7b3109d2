// Boots flash.bin, runs main.py in MicroPython's raw REPL, and prints its lines. Whenever it asks
// for more, the next part of audio.raw is put in the flash, and it is told the size.
"use strict";
const fs = require("node:fs");

const [library, bootRom, audioAt, audioBytes] = process.argv.slice(2);
const { RP2040, USBCDC } = require(library);
const [ENTER_RAW_REPL, END] = ["\x01", "\x04"];
const NANOS_PER_CYCLE = 1e9 / 125e6;

const chip = new RP2040();
const ignore = () => {};
chip.logger = { debug: ignore, info: ignore, warn: ignore, error: console.error };
chip.loadBootrom(new Uint32Array(new Uint8Array(fs.readFileSync(bootRom)).buffer));
chip.flash.set(fs.readFileSync("flash.bin"));
chip.core.PC = 0x10000000;

const usb = new USBCDC(chip.usbCtrl);
const audio = fs.openSync("audio.raw");
const unsent = [];
const send = (text) => unsent.push(...Buffer.from(text));
let [line, ends] = ["", 0];
usb.onDeviceConnected = () => send(`\r${ENTER_RAW_REPL}${fs.readFileSync("main.py")}${END}`);
usb.onSerialData = (bytes) => {
  for (const character of Buffer.from(bytes).toString("latin1")) {
    if (character === END && ++ends === 2) process.exit(0); // after the output, and any error
    if (character !== "\n") {
      line += character;
      continue;
    }
    if (line.startsWith("more?")) send(`${fs.readSync(audio, chip.flash, +audioAt, +audioBytes)}\r`);
    else if (!/^\d*\s*$/.test(line)) fs.writeSync(1, `${line}\n`);
    line = "";
  }
};

for (const { core, clock } = chip; ; ) {
  while (unsent.length && !usb.txFIFO.full) usb.sendSerialByte(unsent.shift());
  for (let step = 0; step < 1000; step++) {
    clock.tick(core.waiting ? clock.nanosToNextAlarm : core.executeInstruction() * NANOS_PER_CYCLE);
  }
}
