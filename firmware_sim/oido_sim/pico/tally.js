// Counts cycles by the part of the firmware that they are spent in, as avr_runner.c does.
"use strict";

const [CALLERS, APPLICATION, FIRST_CORE, MAX_PARTS] = [0, 1, 2, 256];

exports.Tally = class Tally {
  part = APPLICATION;
  byPart = new Float64Array(MAX_PARTS);
  idle = 0;
  interrupts = 0;
  thisCall = 0;
  longestCall = 0;
  callSp = 0;
  coreStackBytes = 0;
  lastSp = 0;
  wasInterrupted = false;

  // `parts` has a number for each halfword of code, and repeats through the address space.
  constructor(core, parts) {
    Object.assign(this, { core, parts });
  }

  sleep(cycles) {
    this.idle += cycles;
  }

  spend(address, cycles) {
    const isInterrupted = this.core.IPSR !== 0;
    const belongsToInterrupt = isInterrupted || this.wasInterrupted;
    this.wasInterrupted = isInterrupted;
    if (belongsToInterrupt) return void (this.interrupts += cycles);

    const next = this.parts[(address >>> 1) & (this.parts.length - 1)];
    if (this.part < FIRST_CORE && next >= FIRST_CORE)
      [this.thisCall, this.callSp] = [0, this.lastSp];
    if (next !== CALLERS) this.part = next;
    this.byPart[this.part] += cycles;
    this.lastSp = this.core.registers[13];
    if (this.part < FIRST_CORE) return;
    this.thisCall += cycles;
    this.longestCall = Math.max(this.longestCall, this.thisCall);
    this.coreStackBytes = Math.max(this.coreStackBytes, this.callSp - this.lastSp);
  }

  toString() {
    const { idle, interrupts, longestCall, coreStackBytes, byPart } = this;
    return [idle, interrupts, longestCall, coreStackBytes, ...byPart].map(Math.round).join(" ");
  }
};
