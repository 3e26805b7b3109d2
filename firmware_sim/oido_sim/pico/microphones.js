// An analog microphone on GP26, and an INMP441 on GP18 to GP20. Both hear one recording, which
// starts over whenever the firmware starts either. It keeps its own time, so firmware that samples
// at another rate gets other samples.
"use strict";

const [ADC_CS, ADC_START_MANY, ADC_SHIFT] = [0x00, 1 << 3, 4];
const [PIN_SCK, PIN_WS, PIN_SD] = [18, 19, 20];
const I2S_BITS = 24;
const I2S_SHIFT = 5; // 18 dB below full scale, which the firmware's usual gain makes up
const STEPS_AT_ONCE = 128;

exports.Microphones = class Microphones {
  running = false;
  startedAt = 0;

  constructor(chip, samples, rate) {
    Object.assign(this, { chip, samples, rate });
    this.wireAnalog(chip.adc);
    this.wireI2s(chip.gpio);
    this.clockPio(chip.pio[0]);
  }

  get played() {
    return Math.round(((this.chip.clock.nanos - this.startedAt) * this.rate) / 1e9);
  }

  get hasEnded() {
    return this.running && this.played >= this.samples.length;
  }

  get sample() {
    return this.samples[this.played] ?? 0;
  }

  setRunning(running) {
    if (running && !this.running) this.startedAt = this.chip.clock.nanos;
    this.running = running;
  }

  // Full scale spans the supply, around a bias of half of it.
  wireAnalog(adc) {
    const [write, convert] = [adc.writeUint32.bind(adc), adc.onADCRead];
    adc.writeUint32 = (offset, value) => {
      if (offset === ADC_CS) this.setRunning(Boolean(value & ADC_START_MANY));
      write(offset, value);
    };
    adc.onADCRead = (channel) => {
      adc.channelValues[0] = (this.sample + 0x8000) >> ADC_SHIFT;
      convert(channel);
    };
  }

  // It reads WS as the clock rises. If that has fallen, it sends a bit at each fall of the clock.
  wireI2s(pins) {
    let [wasRight, word, bitsLeft] = [true, 0, 0];
    pins[PIN_SCK].addListener(() => {
      if (pins[PIN_SCK].outputValue) {
        const isRight = pins[PIN_WS].outputValue;
        if (wasRight && !isRight) [word, bitsLeft] = [this.sample << I2S_SHIFT, I2S_BITS];
        wasRight = isRight;
      } else {
        pins[PIN_SD].setInputValue(bitsLeft > 0 && Boolean((word >> --bitsLeft) & 1));
      }
    });
    this.wakeI2s = () => ([wasRight, bitsLeft] = [true, 0]);
  }

  // rp2040js would run its PIO by the PC's timers, whatever the divider says.
  clockPio(pio) {
    const machine = pio.machines[0];
    const alarm = this.chip.clock.createAlarm(() => {
      this.setRunning(machine.enabled);
      if (!machine.enabled) return;
      for (let step = 0; step < STEPS_AT_ONCE; step++) {
        machine.step();
        pio.checkChangedPins();
      }
      const divider = machine.clockDivInt + machine.clockDivFrac / 256;
      alarm.schedule((STEPS_AT_ONCE * divider * 1e9) / this.chip.clkSys);
    });
    pio.run = () => {
      this.running = false;
      this.wakeI2s();
      alarm.schedule(0);
    };
  }
};
