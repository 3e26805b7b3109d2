# A lamp that obeys "hey kitchen, turn on the lights", with no network at all.
# The INMP441's VDD goes to 3.3 V, and its GND and L/R to ground.
esphome:
  name: kitchen

esp32:
  variant: esp32s3
  cpu_frequency: 240MHz
  framework:
    type: esp-idf

external_components:
  - source: ../components

logger:

i2s_audio:
  i2s_bclk_pin: GPIO4 # SCK
  i2s_lrclk_pin: GPIO5 # WS

microphone:
  - platform: i2s_audio
    id: mic
    i2s_din_pin: GPIO6 # SD
    adc_type: external
    channel: left
    sample_rate: 16000
    bits_per_sample: 32bit

output:
  - platform: ledc
    id: lamp_pin
    pin: GPIO7

light:
  - platform: monochromatic
    id: lamp
    name: Lamp
    output: lamp_pin

oido:
  microphone:
    microphone: mic
    gain_factor: 8
  wake: hey kitchen
  commands:
    - say: (turn | switch) on the lights
      then:
        - light.turn_on: lamp
    - say: [turn the lights off, good night]
      then:
        - light.turn_off: lamp
    - say: set the lights to (10..100,10){level} percent
      then:
        - light.turn_on:
            id: lamp
            brightness: !lambda return parse_number<float>(slots["level"]).value_or(100) / 100;

text_sensor:
  - platform: oido
    name: Last command
