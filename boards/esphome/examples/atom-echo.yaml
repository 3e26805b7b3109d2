# An M5Stack Atom Echo that wakes Home Assistant's Assist at a phrase of your own.
esphome:
  name: atom-echo

esp32:
  board: m5stack-atom
  cpu_frequency: 240MHz
  framework:
    type: esp-idf

external_components:
  - source: ../components

logger:

api:

ota:
  - platform: esphome

# Join this access point once, and tell it your network.
wifi:
  ap:

captive_portal:

i2s_audio:
  i2s_bclk_pin: GPIO19
  i2s_lrclk_pin: GPIO33

microphone:
  - platform: i2s_audio
    id: mic
    i2s_din_pin: GPIO23
    adc_type: external
    pdm: true
    sample_rate: 16000
    correct_dc_offset: true

speaker:
  - platform: i2s_audio
    id: loudspeaker
    i2s_dout_pin: GPIO22
    dac_type: external

light:
  - platform: esp32_rmt_led_strip
    id: led
    pin: GPIO27
    chipset: SK6812
    rgb_order: GRB
    num_leds: 1
    default_transition_length: 0s

oido:
  microphone:
    microphone: mic
    gain_factor: 4
  wake: hey kitchen
  on_wake:
    - if:
        condition:
          voice_assistant.connected:
        then:
          # The speaker is on the same I2S bus, and is silent while anything holds the microphone.
          - oido.stop:
          - light.turn_on: led
          - voice_assistant.start:
              wake_word: !lambda return wake_word;
          - delay: 1s
          - wait_until:
              condition:
                and:
                  - not:
                      voice_assistant.is_running:
                  - speaker.is_stopped: loudspeaker
              timeout: 2min
          - light.turn_off: led
          - oido.start:

voice_assistant:
  microphone:
    microphone: mic
    gain_factor: 4
  speaker: loudspeaker
