// A Raspberry Pi Pico on rp2040js, as a program for the PC: its serial port is standard input and
// output, and a recording drives both its microphones. It ends with its input. The options are
// those of avr_runner.c, but `-l` is the library's folder, `-s` puts the UART in the place of USB,
// and `-b` is the baud rate that the USB host asks for. rp2040js.py starts it.
"use strict";
const fs = require("node:fs");
const { setImmediate, setTimeout } = require("node:timers/promises");
const { parseArgs } = require("node:util");
const { installBootRom } = require("./boot_rom.js");
const { Microphones } = require("./microphones.js");
const { Tally } = require("./tally.js");
const { UsbHost } = require("./usb_host.js");

const MS = 1e6; // in the clock's nanoseconds
const MAX_LAG_MS = 50;
const INTERRUPT_CYCLES = 30; // to enter one and return, which rp2040js does in no time
const BAUD = 115200;
const DMA_CHAN_ABORT = 0x444;
const PAD_AT_RESET = 0x56; // rp2040js leaves its input disabled

function stop(reason, status = 1) {
  fs.writeSync(2, `${reason}\n`);
  process.exit(status);
}

function readOptions() {
  const option = (type) => (short) => [short, { type, short }];
  const options = [..."fimrptbl"].map(option("string")).concat([..."us"].map(option("boolean")));
  return parseArgs({ options: Object.fromEntries(options) }).values;
}

function makeChip({ RP2040 }) {
  const chip = new RP2040();
  const ignore = () => {};
  // A warning is of a register or an address that does not exist, and an error of misalignment.
  const complain = (part, message) =>
    stop(`${part}: ${message}, at 0x${chip.core.PC.toString(16)}`);
  chip.logger = { debug: ignore, info: ignore, warn: complain, error: complain };
  // rp2040js aborts a DMA channel at once, but cannot be asked whether it has.
  const read = chip.dma.readUint32.bind(chip.dma);
  chip.dma.readUint32 = (offset) => (offset === DMA_CHAN_ABORT ? 0 : read(offset));
  for (const pin of chip.gpio) {
    pin.padValue = PAD_AT_RESET;
    pin.addListener(() => pin.outputEnable && pin.setInputValue(pin.outputValue));
  }
  return chip;
}

// The UART at its baud rate, with the same members as a UsbHost.
class Uart {
  waiting = [];
  isConnected = true;

  constructor(chip, onBytes) {
    const uart = chip.uart[0];
    uart.onByte = (byte) => {
      if (Math.abs(uart.baudRate / BAUD - 1) > 0.02) stop(`The UART is at ${uart.baudRate} baud.`);
      onBytes([byte]);
    };
    const alarm = chip.clock.createAlarm(() => {
      if (uart.enabled && this.waiting.length) uart.feedByte(this.waiting.shift());
      alarm.schedule((10 * 1000 * MS) / BAUD);
    });
    alarm.schedule(0);
  }
}

// Returns whether the processor slept at all.
function runMillisecond(chip, tally) {
  const { core, clock } = chip;
  const end = clock.nanos + MS;
  let slept = false;
  while (clock.nanos < end) {
    if (core.waiting && core.checkForInterrupts()) core.waiting = false;
    if (core.waiting) {
      const nanos = Math.min(clock.nextAlarm ? clock.nanosToNextAlarm : MS, end - clock.nanos);
      tally?.sleep((nanos * chip.clkSys) / (1000 * MS));
      clock.tick(nanos);
      slept = true;
    } else {
      const address = core.registers[15];
      let cycles = core.executeInstruction();
      if (core.hasEnteredInterrupt) cycles += INTERRUPT_CYCLES;
      core.hasEnteredInterrupt = false;
      tally?.spend(address, cycles);
      clock.tick((cycles * 1000 * MS) / chip.clkSys);
    }
  }
  return slept;
}

async function main() {
  const options = readOptions();
  const chip = makeChip(require(options.l));
  const enter = chip.core.exceptionEntry.bind(chip.core);
  chip.core.hasEnteredInterrupt = false;
  chip.core.exceptionEntry = (number) => ((chip.core.hasEnteredInterrupt = true), enter(number));
  installBootRom(chip, options.i, stop);

  const recording = new Uint8Array(options.m ? fs.readFileSync(options.m) : 0);
  const microphones = new Microphones(chip, new Int16Array(recording.buffer), Number(options.r));
  let sent = [];
  const onBytes = (bytes) => sent.push(...bytes);
  const baud = Number(options.b ?? BAUD);
  const line = options.s ? new Uart(chip, onBytes) : new UsbHost(chip, onBytes, stop, baud);
  process.stdin.on("data", (bytes) => bytes.forEach((byte) => line.waiting.push(byte)));
  process.stdin.on("end", () => process.exit(0));
  process.stdout.on("error", () => process.exit(0));

  let tally = options.p && new Tally(chip.core, fs.readFileSync(options.p));
  for (let dueMs = 0; ;) {
    const slept = runMillisecond(chip, microphones.running ? tally : null);
    if (sent.length) process.stdout.write(Buffer.from(sent));
    sent = [];
    if (
      microphones.running &&
      (chip.clkSys !== Number(options.f) || chip.pllUsb.frequency !== 48e6)
    ) {
      stop(`The clocks are at ${chip.clkSys} and ${chip.pllUsb.frequency} Hz.`);
    }
    if (tally && microphones.hasEnded) {
      fs.writeFileSync(options.t, `${tally}\n`);
      tally = null;
    }

    // The chip runs flat out while a client keeps it busy, and otherwise keeps to the wall clock.
    const idle = slept && chip.core.waiting && line.isConnected && !line.waiting.length;
    const nowMs = performance.now();
    const paced = microphones.running ? !options.u : idle;
    dueMs = paced && dueMs > nowMs - MAX_LAG_MS ? dueMs + 1 : nowMs;
    await (dueMs - nowMs >= 1 ? setTimeout(dueMs - nowMs) : setImmediate());
  }
}

main();
