// A USB host with a serial driver. The one in rp2040js checks nothing and skips most requests. This
// one enumerates as a PC does, and checks the address, the sequence bits and the descriptors.
"use strict";

const POLL_NANOS = 50e3; // about a full packet's time on the bus
const [PACKET_BYTES, ADDRESS, PATIENCE_POLLS] = [64, 5, 2000];
const [ADDR_ENDP, SIE_CTRL, STALL_ARM, PULLUP_EN] = [0x00, 0x4c, 0x68, 1 << 16];
const [LENGTH, AVAILABLE, STALL, DATA1, FULL] = [0x3ff, 1 << 10, 1 << 11, 1 << 13, 1 << 15];
const [CONTROL_IN, CONTROL_OUT] = [0, 1];
const [DEVICE, CONFIGURATION, STRING, INTERFACE, ENDPOINT, QUALIFIER] = [1, 2, 3, 4, 5, 6];
const [SET_ADDRESS, GET_DESCRIPTOR, SET_CONFIGURATION] = [0x0005, 0x8006, 0x0009];
const [SET_LINE_CODING, GET_LINE_CODING, SET_CONTROL_LINE_STATE] = [0x2120, 0xa121, 0x2122];
const [BULK, DTR_AND_RTS] = [2, 3];

const halves = (number) => [number & 0xff, (number >> 8) & 0xff];

exports.UsbHost = class UsbHost {
  waiting = []; // bytes for the board
  isConnected = false;
  address = 0;
  isData1 = [];

  constructor(chip, onBytes, stop, baud) {
    Object.assign(this, { chip, usb: chip.usbCtrl, onBytes, baud });
    this.expect = (holds, what) => holds || stop(`USB: the host expected ${what}.`);
    this.usb.DPRAMUpdated = () => {};
    const steps = this.run();
    const alarm = chip.clock.createAlarm(() => (steps.next(), alarm.schedule(POLL_NANOS)));
    alarm.schedule(0);
  }

  // One packet, given `bytes` to send or none. Returns them or those received; or null, for a NAK.
  transfer(pipe, bytes) {
    const view = this.chip.usbDPRAMView;
    const control = view.getUint32(0x80 + 4 * pipe, true);
    if (control & STALL && this.usb.readUint32(STALL_ARM) & (1 << pipe)) return "stall";
    if (!(control & AVAILABLE) || this.usb.readUint32(ADDR_ENDP) !== this.address) return null;
    this.expect(Boolean(control & DATA1) === Boolean(this.isData1[pipe]), "the other sequence bit");
    this.expect(Boolean(control & FULL) === !bytes, "only a buffer for it to be full");
    this.expect(!bytes || bytes.length <= (control & LENGTH), "room for its packet");
    this.isData1[pipe] = !this.isData1[pipe];
    const at = this.usb.getEndpointBufferOffset(pipe >> 1, pipe & 1);
    if (bytes) this.chip.usbDPRAM.set(bytes, at);
    view.setUint32(0x80 + 4 * pipe, bytes ? FULL | bytes.length : control & LENGTH, true);
    this.usb.indicateBufferReady(pipe >> 1, pipe & 1);
    return bytes ?? [...this.chip.usbDPRAM.subarray(at, at + (control & LENGTH))];
  }

  *insist(pipe, bytes) {
    for (let polls = 0; this.expect(polls < PATIENCE_POLLS, "an answer"); polls++) {
      yield;
      const answer = this.transfer(pipe, bytes);
      if (answer) return answer;
    }
  }

  *request(code, value, { wanted = 0, data = [] } = {}) {
    yield;
    this.isData1[CONTROL_IN] = this.isData1[CONTROL_OUT] = true;
    this.usb.writeUint32(STALL_ARM, 0);
    const fields = [...halves(value), 0, 0, ...halves(wanted || data.length)];
    this.usb.sendSetupPacket([code >> 8, code & 0xff, ...fields]);
    const reply = [];
    if (data.length) yield* this.insist(CONTROL_OUT, data);
    let packet;
    do {
      packet = yield* this.insist(CONTROL_IN);
      if (packet === "stall") return null;
      reply.push(...packet);
    } while (packet.length === PACKET_BYTES && reply.length < wanted);
    this.expect(reply.length <= wanted, "no more than it asked for");
    this.isData1[CONTROL_OUT] = true;
    if (wanted) yield* this.insist(CONTROL_OUT, []);
    return reply;
  }

  *describe(kind, index, wanted) {
    return yield* this.request(GET_DESCRIPTOR, (kind << 8) | index, { wanted });
  }

  // Returns the pipes that carry data in and out.
  *enumerate() {
    while (!(this.usb.readUint32(SIE_CTRL) & PULLUP_EN)) yield;
    this.usb.resetAlarm.schedule(0);
    for (let polls = 0; polls < 200; polls++) yield;
    const device = yield* this.describe(DEVICE, 0, PACKET_BYTES);
    this.expect(device.length === 18 && device[7] === PACKET_BYTES, "a device descriptor");
    yield* this.request(SET_ADDRESS, ADDRESS);
    this.address = ADDRESS;
    this.expect(!(yield* this.describe(QUALIFIER, 0, 10)), "a stall, from a full-speed device");
    const head = yield* this.describe(CONFIGURATION, 0, 9);
    const whole = yield* this.describe(CONFIGURATION, 0, 255);
    const parts = [];
    while (whole.length) parts.push(whole.splice(0, whole[0] || 1));
    const [interfaces, endpoints] = [INTERFACE, ENDPOINT].map((k) =>
      parts.filter((p) => p[1] === k),
    );
    this.expect(parts.flat().length === head[2], "the configuration's whole length");
    this.expect(
      parts.every((part) => part.length === part[0]),
      "whole descriptors",
    );
    this.expect(interfaces.length === head[4], "every interface");
    this.expect(
      interfaces.reduce((sum, it) => sum + it[4], 0) === endpoints.length,
      "each endpoint",
    );
    for (const index of [0, ...device.slice(14, 17).filter(Boolean)]) {
      const text = yield* this.describe(STRING, index, 255);
      this.expect(text?.[0] === text?.length && text?.[1] === STRING, `string ${index}`);
    }
    yield* this.request(SET_CONFIGURATION, head[5]);
    const addresses = endpoints.filter((it) => it[3] === BULK).map((it) => it[2]);
    return [2 * (Math.max(...addresses) - 0x80), 2 * Math.min(...addresses) + 1];
  }

  *run() {
    const [dataIn, dataOut] = yield* this.enumerate();
    const data = [...halves(this.baud), ...halves(this.baud >> 16), 0, 0, 8];
    yield* this.request(SET_LINE_CODING, 0, { data });
    const coding = yield* this.request(GET_LINE_CODING, 0, { wanted: data.length });
    this.expect(String(coding) === String(data), "its line coding back");
    // A port is opened, closed and opened again. At 1200 baud, that calls for the bootloader.
    for (const state of [DTR_AND_RTS, 0, DTR_AND_RTS])
      yield* this.request(SET_CONTROL_LINE_STATE, state);
    for (this.isConnected = true; ;) {
      yield;
      const received = this.transfer(dataIn);
      if (received) this.onBytes(received);
      const packet = this.waiting.slice(0, PACKET_BYTES);
      if (packet.length && this.transfer(dataOut, packet)) this.waiting.splice(0, packet.length);
    }
  }
};
