/* An analog microphone on GP26, or an I2S one on GP18 (SCK), GP19 (WS) and GP20 (SD).
 *
 * Two DMA channels take turns, and each starts the other. Each one's address wraps round its own
 * block, so neither is ever set up again, and the interrupt only has to queue a block in time. */
#include "queues.h"
#include "rp2040.h"

#define DMA_REGISTER(channel, offset) CHIP_REGISTER(0x50000000u + 0x40u * (channel) + (offset))
#define DMA_READ_ADDR(channel) DMA_REGISTER(channel, 0x00)
#define DMA_WRITE_ADDR(channel) DMA_REGISTER(channel, 0x04)
#define DMA_TRANS_COUNT(channel) DMA_REGISTER(channel, 0x08)
#define DMA_AL1_CTRL(channel) DMA_REGISTER(channel, 0x10) /* which does not start it */
#define DMA_INTE0 CHIP_REGISTER(0x50000404)
#define DMA_INTS0 CHIP_REGISTER(0x5000040C)
#define DMA_MULTI_CHAN_TRIGGER CHIP_REGISTER(0x50000430)
#define DMA_CHAN_ABORT CHIP_REGISTER(0x50000444)

enum { CHANNELS = 2, BOTH_CHANNELS = 3, BLOCK_BYTES_LOG2 = 7, BLOCK_WORDS = 32 };
enum { DMA_EN = 1, DMA_WORDS = 2 << 2, DMA_INCR_WRITE = 1 << 5, DMA_RING_ON_WRITE = 1 << 10 };
enum { DMA_RING_SIZE_SHIFT = 6, DMA_CHAIN_TO_SHIFT = 11, DMA_TREQ_SEL_SHIFT = 15 };

static volatile uint32_t blocks[CHANNELS][BLOCK_WORDS] __attribute__((aligned(4 * BLOCK_WORDS)));

#if MICROPHONE_BITS <= 12

#define ADC_CS CHIP_REGISTER(0x4004C000)
#define ADC_FCS CHIP_REGISTER(0x4004C008)
#define ADC_DIV CHIP_REGISTER(0x4004C010)
#define SOURCE_FIFO CHIP_REGISTER(0x4004C00C)
#define ADC_HZ 48000000u

enum { SOURCE_DREQ = 36, PIN_ADC0 = 26, PAD_ANALOG = 0x80 };
enum { ADC_EN = 1, ADC_START_MANY = 1 << 3, ADC_READY = 1 << 8, ADC_DIV_INT_SHIFT = 8 };
enum { FCS_EN = 1, FCS_DREQ_EN = 1 << 3, FCS_EMPTY = 1 << 8, FCS_THRESH_1 = 1 << 24 };

static void init_source(void)
{
    rp2040_reset(RESET_ADC);
    GPIO_PAD(PIN_ADC0) = PAD_ANALOG;
    ADC_CS = ADC_EN;
    ADC_FCS = FCS_EN | FCS_DREQ_EN | FCS_THRESH_1;
}

static void start_source(uint16_t sample_rate)
{
    ADC_DIV = (ADC_HZ / sample_rate - 1) << ADC_DIV_INT_SHIFT;
    ADC_CS = ADC_EN | ADC_START_MANY;
}

static void stop_source(void)
{
    ADC_CS = ADC_EN;
    while (!(ADC_CS & ADC_READY)) continue;
    while (!(ADC_FCS & FCS_EMPTY)) (void)SOURCE_FIFO;
}

static uint16_t level_of(uint32_t word) { return (uint16_t)(word << 4); }

#else

#define PIO_CTRL CHIP_REGISTER(0x50200000)
#define PIO_FSTAT CHIP_REGISTER(0x50200004)
#define SOURCE_FIFO CHIP_REGISTER(0x50200020)
#define PIO_INSTR_MEM(index) CHIP_REGISTER(0x50200048u + 4u * (index))
#define SM_CLKDIV CHIP_REGISTER(0x502000C8)
#define SM_EXECCTRL CHIP_REGISTER(0x502000CC)
#define SM_SHIFTCTRL CHIP_REGISTER(0x502000D0)
#define SM_INSTR CHIP_REGISTER(0x502000D8)
#define SM_PINCTRL CHIP_REGISTER(0x502000DC)

#ifndef I2S_GAIN_BITS
#define I2S_GAIN_BITS 3 /* each adds 6 dB */
#endif

enum { SOURCE_DREQ = 4, PIN_SCK = 18, PIN_WS = 19, PIN_SD = 20 };
enum { SM_ENABLE = 1, SM_RESTART = 1 << 4, FSTAT_RXEMPTY = 1 << 8, AUTOPUSH_LEFTWARD = 1 << 16 };
enum { WRAP_TOP_SHIFT = 12, CLKDIV_FRAC_SHIFT = 8, SET_TWO = 2 << 26, SIDE_SET_TWO = 2 << 29 };
enum { SIDESET_BASE_SHIFT = 10, IN_BASE_SHIFT = 15, SET_BASE_SHIFT = 5 };

/* PIO instructions, and the two pins that each also sets. */
enum { JMP = 0x0000, JMP_X_DOWN = 0x0040, IN_PIN = 0x4001, NOP = 0xA042 };
enum { SET_X = 0xE020, SET_PINDIRS = 0xE080, SCK = 1 << 11, WS = 1 << 12 };

/* A frame is 32 bits of each side, at two steps a bit. The left is read as the clock rises. */
enum { STEPS_PER_FRAME = 128, PROGRAM_STEPS = 8 };
static const uint16_t program[PROGRAM_STEPS] = {
    SET_X | 30,      IN_PIN | SCK,   JMP_X_DOWN | 1,      IN_PIN | SCK,
    SET_X | 30 | WS, NOP | SCK | WS, JMP_X_DOWN | 5 | WS, NOP | SCK | WS,
};

static void init_source(void)
{
    rp2040_reset(RESET_PIO0);
    for (unsigned at = 0; at < PROGRAM_STEPS; at++) PIO_INSTR_MEM(at) = program[at];
    SM_EXECCTRL = (PROGRAM_STEPS - 1) << WRAP_TOP_SHIFT;
    SM_SHIFTCTRL = AUTOPUSH_LEFTWARD;
    SM_PINCTRL = SIDE_SET_TWO | PIN_SCK << SIDESET_BASE_SHIFT | PIN_SD << IN_BASE_SHIFT |
                 SET_TWO | PIN_SCK << SET_BASE_SHIFT;
    SM_INSTR = SET_PINDIRS | 3;
    /* SD floats between words, and its pad pulls it down from reset. */
    for (unsigned pin = PIN_SCK; pin <= PIN_SD; pin++) GPIO_CTRL(pin) = FUNCTION_PIO0;
}

/* 125 MHz divides exactly at both rates. */
static void start_source(uint16_t sample_rate)
{
    uint32_t divisor_q8 = CLOCK_HZ * (256 / STEPS_PER_FRAME) / sample_rate;
    SM_CLKDIV = divisor_q8 << CLKDIV_FRAC_SHIFT;
    PIO_CTRL = SM_ENABLE;
}

static void stop_source(void)
{
    PIO_CTRL = 0;
    PIO_CTRL = SM_RESTART;
    SM_INSTR = JMP | WS;
    while (!(PIO_FSTAT & FSTAT_RXEMPTY)) (void)SOURCE_FIFO;
}

/* In I2S the first bit after WS changes is still the other side's. */
static uint16_t level_of(uint32_t word)
{
    return (uint16_t)(oido_sample_from_i2s24((int32_t)(word << 1), I2S_GAIN_BITS) - INT16_MIN);
}

#endif

void microphone_init(void)
{
    rp2040_reset(RESET_DMA);
    init_source();
}

void microphone_on_dma(void)
{
    uint32_t finished = DMA_INTS0;
    DMA_INTS0 = finished;
    for (unsigned channel = 0; channel < CHANNELS; channel++) {
        if (!(finished >> channel & 1)) continue;
        for (unsigned at = 0; at < BLOCK_WORDS; at++) queue_sample(level_of(blocks[channel][at]));
    }
}

void chip_microphone_start(uint16_t sample_rate)
{
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
        DMA_READ_ADDR(channel) = (uint32_t)&SOURCE_FIFO;
        DMA_WRITE_ADDR(channel) = (uint32_t)blocks[channel];
        DMA_TRANS_COUNT(channel) = BLOCK_WORDS;
        DMA_AL1_CTRL(channel) = DMA_EN | DMA_WORDS | DMA_INCR_WRITE | DMA_RING_ON_WRITE |
                                BLOCK_BYTES_LOG2 << DMA_RING_SIZE_SHIFT |
                                SOURCE_DREQ << DMA_TREQ_SEL_SHIFT |
                                (1 - channel) << DMA_CHAIN_TO_SHIFT;
    }
    DMA_INTS0 = BOTH_CHANNELS;
    DMA_INTE0 = BOTH_CHANNELS;
    cortex_enable_irq(IRQ_DMA_0);
    DMA_MULTI_CHAN_TRIGGER = 1;
    start_source(sample_rate);
}

/* An abort may raise the interrupt (erratum RP2040-E13), and one channel may yet start the other,
 * so both are silenced and disabled first. */
void chip_microphone_stop(void)
{
    DMA_INTE0 = 0;
    cortex_disable_irq(IRQ_DMA_0);
    for (unsigned channel = 0; channel < CHANNELS; channel++) {
        CLEAR_BITS(DMA_AL1_CTRL(channel)) = DMA_EN;
    }
    DMA_CHAN_ABORT = BOTH_CHANNELS;
    while (DMA_CHAN_ABORT & BOTH_CHANNELS) continue;
    stop_source();
}
