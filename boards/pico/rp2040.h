/* What the Pico's drivers share. Names are those of the RP2040 Datasheet. */
#ifndef OIDO_RP2040_H
#define OIDO_RP2040_H

#include "cortex_m.h"

/* A peripheral's register has aliases that set or clear bits in one write. */
#define SET_BITS(name) CHIP_REGISTER((uint32_t)&(name) + 0x2000)
#define CLEAR_BITS(name) CHIP_REGISTER((uint32_t)&(name) + 0x3000)

#define GPIO_CTRL(pin) CHIP_REGISTER(0x40014004u + 8u * (pin))
#define GPIO_PAD(pin) CHIP_REGISTER(0x4001C004u + 4u * (pin))
enum { FUNCTION_UART = 2, FUNCTION_SIO = 5, FUNCTION_PIO0 = 6 };

enum {
    RESET_ADC = 1 << 0,
    RESET_DMA = 1 << 2,
    RESET_IO_BANK0 = 1 << 5,
    RESET_PADS_BANK0 = 1 << 8,
    RESET_PIO0 = 1 << 10,
    RESET_PLL_SYS = 1 << 12,
    RESET_PLL_USB = 1 << 13,
    RESET_UART0 = 1 << 22,
    RESET_USBCTRL = 1 << 24
};
enum { IRQ_USBCTRL = 5, IRQ_DMA_0 = 11, IRQ_UART0 = 20 };

/* Takes peripherals through a reset. Their clocks must be running. */
void rp2040_reset(uint32_t peripherals);

/* One of the boot ROM's functions, by its two letters. It takes up to four arguments. */
typedef void (*rom_function_t)(uint32_t, uint32_t, uint32_t, uint32_t);
rom_function_t rp2040_rom_function(char first, char second);

void microphone_init(void);
void microphone_on_dma(void);

void usb_init(void);
void usb_on_interrupt(void);

/* Lets the host send more, if the serial queue has room. For interrupts only. */
void usb_invite(void);

/* Whether a program on the host has the port open. */
bool usb_is_open(void);

/* Waits for room, but gives up on a host that has stopped reading. */
void usb_write(const uint8_t *bytes, uint8_t count);

/* Which line a client last spoke on. Until one has, the board writes to both. */
typedef enum { LINE_NONE, LINE_UART, LINE_USB } line_t;
extern volatile line_t client_line;

#endif
