/* USART1 on PA9 and PA10, and the microphone on PA1. Free pin n is PBn. */
#define PIN_TX PA(9)
#define PIN_RX PA(10)
#define PIN_MICROPHONE PA(1)
#define FREE_PINS \
    {PB(0), PB(1), PB(2),  PB(3),  PB(4),  PB(5),  PB(6),  PB(7), \
     PB(8), PB(9), PB(10), PB(11), PB(12), PB(13), PB(14), PB(15)}
