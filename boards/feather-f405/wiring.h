/* From Adafruit's schematic. Free pins go by the numbers on the Feather. */
#define PIN_TX PB(6)         /* marked SCL; the pyboard's X9 */
#define PIN_RX PB(7)         /* marked SDA; X10 */
#define PIN_MICROPHONE PA(4) /* marked A0; X5 */
#define FREE_PINS \
    {[5] = PC(7), [6] = PC(6), [9] = PB(8), [10] = PB(9), [11] = PC(3), [12] = PC(2), [13] = PC(1)}
