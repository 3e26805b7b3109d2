// Stands in for the boot ROM, which rp2040js lacks, and for the flash chip behind it. Each function
// is a breakpoint, whose work is done here, and then a wait for as long as the flash would take.
"use strict";
const fs = require("node:fs");

const FLASH_BYTES = 2 << 20;
const [XIP_BASE, SSI_BASE, SECOND_STAGE_IN_RAM] = [0x10000000, 0x18000000, 0x20041f00];
const [PAGE_BYTES, SECTOR_BYTES] = [256, 4096];
const [PAGE_MS, SECTOR_MS] = [0.4, 45]; // typical of the Pico's W25Q16JV
const [LOOK_UP_POINTER_AT, FIRST_FUNCTION_AT, FUNCTION_BYTES] = [0x18, 0x100, 8];
const [BKPT, WFI, BX_LR] = [0xbe00, 0xbf30, 0x4770];
const PLAIN_READS = { 0x00: 0x1f0300, 0x04: 0, 0x08: 1, 0xf4: 0x03000218 }; // the SSI's registers

function crc32Mpeg2(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc >>> 0;
}

// What is written to the flash is kept in its file.
exports.installBootRom = (chip, path, stop) => {
  const { core, clock } = chip;
  const file = fs.openSync(path, "r+");
  fs.readSync(file, chip.flash, 0, FLASH_BYTES, 0);
  let [isMapped, isFlushed, busyUntil] = [true, true, 0];
  const alarm = clock.createAlarm(() => (core.waiting = false));

  function write(at, count, unit, unitMs, byteFor) {
    if (isMapped || at % unit || count % unit || at + count > FLASH_BYTES) {
      stop(
        `The flash cannot take ${count} bytes at ${at}${isMapped ? " while it is mapped" : ""}.`,
      );
    }
    for (let i = 0; i < count; i++) chip.flash[at + i] = byteFor(i);
    fs.writeSync(file, chip.flash, at, count, at);
    isFlushed = false;
    busyUntil = clock.nanos + (count / unit) * unitMs * 1e6;
    alarm.schedule(busyUntil - clock.nanos);
  }

  const functions = {
    lookUp(table, code) {
      const index = names.indexOf(String.fromCharCode(code & 0xff, code >> 8));
      core.registers[0] = index < 0 ? stop(`The ROM has no function ${code}.`) : entry(index);
    },
    IF() {},
    EX: () => (isMapped = false),
    FC: () => (isFlushed = true),
    CX: () => (isMapped = isFlushed || stop("The flash was mapped with a stale cache.")),
    RE: (at, count) => write(at, count, SECTOR_BYTES, SECTOR_MS, () => 0xff),
    RP: (at, from, count) =>
      write(at, count, PAGE_BYTES, PAGE_MS, (i) => chip.flash[at + i] & chip.readUint8(from + i)),
    UB: () => stop("The board restarted in its USB bootloader.", 0),
  };
  const names = Object.keys(functions);
  const entry = (index) => FIRST_FUNCTION_AT + FUNCTION_BYTES * index + 1;
  const rom = new Uint16Array(chip.bootrom.buffer);
  rom[LOOK_UP_POINTER_AT / 2] = entry(0);
  names.forEach((_, index) => rom.set([BKPT | index, BX_LR], entry(index) >> 1));
  const waitIndex = names.length;
  rom.set([WFI, BKPT | waitIndex, BX_LR], entry(waitIndex) >> 1);
  chip.onBreak = (index) => {
    if (core.PC > entry(waitIndex + 1)) stop(`The firmware stopped at 0x${core.PC.toString(16)}.`);
    functions[names[index]]?.(...core.registers);
    if (clock.nanos < busyUntil) core.PC = entry(waitIndex) - 1;
  };

  // Words and instructions are read through this view, which must find the flash mapped.
  const isSetUp = () =>
    Object.entries(PLAIN_READS).every(([at, value]) => chip.readUint32(SSI_BASE + +at) === value);
  const view = chip.flashView;
  const guarded = (read) => (at) =>
    isMapped && isSetUp() ? read(at) : stop(`Unmapped flash was read, at ${XIP_BASE + at}.`);
  chip.flashView = {
    getUint16: guarded((at) => view.getUint16(at, true)),
    getUint32: guarded((at) => view.getUint32(at, true)),
  };

  const checksum = crc32Mpeg2(chip.flash.subarray(0, PAGE_BYTES - 4));
  if (checksum !== view.getUint32(PAGE_BYTES - 4, true)) {
    stop(`The second-stage loader's checksum should be 0x${checksum.toString(16)}.`);
  }
  for (let i = 0; i < PAGE_BYTES; i++) chip.writeUint8(SECOND_STAGE_IN_RAM + i, chip.flash[i]);
  core.PC = core.SP = SECOND_STAGE_IN_RAM;
};
