# Three recognizers in one program, which is slow to build. Each microphone plays a file of its name.
esphome:
  name: rig
  on_boot:
    - lambda: App.set_loop_interval(1);

host:

logger:

external_components:
  - source: COMPONENTS
  - source: STAND_IN

microphone:
  - platform: recorded_microphone
    id: counter
    wait_while: return id(barista).waiting_samples() > 0;
  - platform: recorded_microphone
    id: room
    wait_while: return id(home).waiting_samples() > 0 || id(waker).waiting_samples() > 0;

text_sensor:
  - platform: oido
    oido_id: home
    id: latest
    on_value:
      - lambda: printf("sensor %s\n", x.c_str());

oido:
  - id: barista
    microphone: counter
    grammar: GRAMMAR
    on_command:
      - lambda: |-
          printf("%s|%s|%d", text.c_str(), intent.c_str(), score);
          for (const auto &[name, value] : slots) printf("|%s=%s", name.c_str(), value.c_str());
          puts("");

  - id: home
    microphone: room
    model: home.oido
    sensitivity: 60
    on_wake:
      - if:
          condition:
            oido.is_awake: home
          then:
            - lambda: printf("woke %s\n", wake_word.c_str());
    commands:
      - intent: order
        then:
          - lambda: printf("order %s, size '%s'\n", slots["drink"].c_str(), slots["size"].c_str());
      - intent: mute
        then:
          - oido.disable: {id: home, rules: order}
      - intent: unmute
        then:
          - oido.enable: {id: home, rules: [order]}
          - oido.set_sensitivity: {id: home, sensitivity: !lambda return 70;}
      - intent: hand_over
        then:
          - oido.stop: home
          - oido.start: waker

  - id: waker
    microphone: room
    model: waker.oido
    wake: Large
    auto_start: false
    on_command:
      - lambda: puts("the wake phrase is no command");
    on_wake:
      - if:
          condition:
            not:
              oido.is_listening: home
          then:
            - lambda: printf("woke %s, users %d\n", wake_word.c_str(), id(room).users());
      - oido.stop: waker
      - oido.start: home
