/* A USB serial port (CDC ACM), which Linux, macOS and Windows 10 drive with no installing. */
#include "queues.h"
#include "rp2040.h"

#define USB_ADDR_ENDP CHIP_REGISTER(0x50110000)
#define USB_MAIN_CTRL CHIP_REGISTER(0x50110040)
#define USB_SIE_CTRL CHIP_REGISTER(0x5011004C)
#define USB_SIE_STATUS CHIP_REGISTER(0x50110050)
#define USB_BUFF_STATUS CHIP_REGISTER(0x50110058)
#define USB_EP_STALL_ARM CHIP_REGISTER(0x50110068)
#define USB_MUXING CHIP_REGISTER(0x50110074)
#define USB_PWR CHIP_REGISTER(0x50110078)
#define USB_INTE CHIP_REGISTER(0x50110090)
#define USB_INTS CHIP_REGISTER(0x50110098)

/* A pipe is one direction of an endpoint, numbered as the controller does. */
enum { CONTROL_IN, CONTROL_OUT, NOTICE_IN, DATA_IN = 4, DATA_OUT, PIPES };

/* The controller's own memory. Both control pipes have the one buffer. */
#define DPRAM 0x50100000u
#define SETUP_PACKET ((volatile uint8_t *)DPRAM)
#define PIPE_CONTROL(pipe) CHIP_REGISTER(DPRAM + 4u * (pipe))
#define BUFFER_CONTROL(pipe) CHIP_REGISTER(DPRAM + 0x80 + 4u * (pipe))
#define BUFFER_AT(pipe) (0x100u + ((pipe) <= CONTROL_OUT ? 0u : PACKET_BYTES * (unsigned)(pipe)))
#define BUFFER(pipe) ((volatile uint8_t *)(DPRAM + BUFFER_AT(pipe)))

#define PIPE_ENABLE (1u << 31)
enum { DPRAM_BYTES = 4096, PACKET_BYTES = 64, PIPE_INTERRUPTS = 1 << 29, PIPE_TYPE_SHIFT = 26 };
enum { BUFFER_LENGTH = 0x3FF, BUFFER_AVAILABLE = 1 << 10, BUFFER_STALL = 1 << 11 };
enum { BUFFER_DATA1 = 1 << 13, BUFFER_FULL = 1 << 15 };
enum { MUXING_TO_PHY_SOFTCON = 9, PWR_ASSUME_VBUS = 12, CONTROLLER_EN = 1, STALL_BOTH_WAYS = 3 };
enum { SIE_PULLUP_EN = 1 << 16, SIE_EP0_INT_1BUF = 1 << 29 };
enum { SIE_SETUP_REC = 1 << 17, SIE_BUS_RESET = 1 << 19 };
enum { INT_BUFF_STATUS = 1 << 4, INT_BUS_RESET = 1 << 12, INT_SETUP_REQ = 1 << 16 };

/* Requests, as their type above their number: USB 2.0, chapter 9, and CDC PSTN 1.2. */
enum {
    GET_DEVICE_STATUS = 0x8000,
    GET_INTERFACE_STATUS = 0x8100,
    GET_ENDPOINT_STATUS = 0x8200,
    CLEAR_ENDPOINT_FEATURE = 0x0201,
    SET_ADDRESS = 0x0005,
    GET_DESCRIPTOR = 0x8006,
    GET_CONFIGURATION = 0x8008,
    SET_CONFIGURATION = 0x0009,
    SET_LINE_CODING = 0x2120,
    GET_LINE_CODING = 0xA121,
    SET_CONTROL_LINE_STATE = 0x2122
};
enum { DEVICE = 1, CONFIGURATION = 2, STRING = 3, INTERFACE = 4, ENDPOINT = 5, FUNCTION = 0x24 };
enum { BULK = 2, INTERRUPT = 3, TO_HOST = 0x80, CLASS_CDC = 2, CLASS_DATA = 10, SUBCLASS_ACM = 2 };
enum { DTR = 1, BOOTLOADER_BAUD = 1200, PATIENCE_MS = 50, OUTBOX_BYTES = 2048 };

#define U16(value) (value) & 0xFF, (value) >> 8

/* Raspberry Pi's numbers for a plain serial port on an RP2040. */
static const uint8_t device_descriptor[] = {
    18, DEVICE, U16(0x0200), CLASS_CDC, SUBCLASS_ACM, 0, PACKET_BYTES,
    U16(0x2E8A), U16(0x000A), U16(0x0001), /* vendor, product and release */
    0, 1, 0, 1,                            /* only the product has a name; one configuration */
};

enum { CONFIGURATION_BYTES = 67 };
static const uint8_t configuration[CONFIGURATION_BYTES] = {
    9, CONFIGURATION, U16(CONFIGURATION_BYTES), 2, 1, 0, 0x80, 50, /* 2 interfaces; 100 mA */
    9, INTERFACE, 0, 0, 1, CLASS_CDC, SUBCLASS_ACM, 0, 0,
    5, FUNCTION, 0, U16(0x0120), /* the header */
    5, FUNCTION, 1, 0, 1,        /* it manages no calls */
    4, FUNCTION, 2, 2,           /* it takes the line's coding and state */
    5, FUNCTION, 6, 0, 1,        /* interface 0 controls interface 1 */
    7, ENDPOINT, TO_HOST | NOTICE_IN / 2, INTERRUPT, U16(8), 16,
    9, INTERFACE, 1, 0, 2, CLASS_DATA, 0, 0, 0,
    7, ENDPOINT, DATA_OUT / 2, BULK, U16(PACKET_BYTES), 0,
    7, ENDPOINT, TO_HOST | DATA_IN / 2, BULK, U16(PACKET_BYTES), 0,
};

static const uint8_t languages[] = {4, STRING, U16(0x0409)};
static const uint8_t product[] = {10, STRING, U16('O'), U16(0xED), U16('d'), U16('o')};
static const uint8_t zeros[2];

static volatile struct {
    uint8_t address, configuration;
    bool is_open, is_stuck;
    bool is_armed[PIPES], is_data1[PIPES];
    bool awaits_line_coding, must_restart;
    const uint8_t *reply; /* what is left of it */
    uint32_t reply_bytes;
    uint32_t written, sent; /* counts, which wrap */
    uint8_t outbox[OUTBOX_BYTES];
} usb;

/* The rate, and 8 bits with no parity. The host wants it back, but it changes nothing. */
static uint8_t line_coding[] = {U16(CHIP_BAUD & 0xFFFF), U16(CHIP_BAUD >> 16), 0, 0, 8};

/* The controller runs on a slower clock, and must see the rest before it sees AVAILABLE. */
static void arm(unsigned pipe, uint32_t bytes)
{
    uint32_t control = bytes | (pipe % 2 ? 0 : BUFFER_FULL) | (usb.is_data1[pipe] * BUFFER_DATA1);
    usb.is_data1[pipe] = !usb.is_data1[pipe];
    usb.is_armed[pipe] = true;
    BUFFER_CONTROL(pipe) = control;
    chip_settle();
    BUFFER_CONTROL(pipe) = control | BUFFER_AVAILABLE;
}

static void clear_pipe(unsigned pipe)
{
    BUFFER_CONTROL(pipe) = 0;
    USB_BUFF_STATUS = 1u << pipe;
    usb.is_armed[pipe] = false;
    usb.is_data1[pipe] = pipe <= CONTROL_OUT; /* as what follows a SETUP is */
}

void usb_invite(void)
{
    bool has_room = queues.bytes_in - queues.bytes_out <= SERIAL_QUEUE_BYTES - PACKET_BYTES;
    if (usb.configuration && !usb.is_armed[DATA_OUT] && has_room) arm(DATA_OUT, PACKET_BYTES);
}

/* A packet short of full ends the host's read, so none has to be followed by an empty one. */
static void send_data(void)
{
    uint32_t count = 0;
    if (!usb.configuration || usb.is_armed[DATA_IN]) return;
    for (; usb.sent != usb.written && count < PACKET_BYTES - 1; usb.sent++) {
        BUFFER(DATA_IN)[count++] = usb.outbox[usb.sent % OUTBOX_BYTES];
    }
    if (count > 0) arm(DATA_IN, count);
}

static void receive_data(void)
{
    uint32_t count = BUFFER_CONTROL(DATA_OUT) & BUFFER_LENGTH;
    for (uint32_t at = 0; at < count; at++) queue_byte(BUFFER(DATA_OUT)[at]);
    client_line = LINE_USB;
    usb.is_open = true; /* not every program raises DTR */
}

static void send_reply_packet(void)
{
    uint32_t count = usb.reply_bytes < PACKET_BYTES ? usb.reply_bytes : PACKET_BYTES;
    for (uint32_t at = 0; at < count; at++) BUFFER(CONTROL_IN)[at] = *usb.reply++;
    usb.reply_bytes -= count;
    arm(CONTROL_IN, count);
}

static uint32_t setup_field(unsigned at) { return SETUP_PACKET[at] | SETUP_PACKET[at + 1] << 8u; }

/* The host may end it early, so its closing packet is awaited from the start. */
static bool reply(const uint8_t *bytes, uint32_t count)
{
    uint32_t wanted = setup_field(6);
    usb.reply = bytes;
    usb.reply_bytes = count < wanted ? count : wanted;
    send_reply_packet();
    arm(CONTROL_OUT, 0);
    return true;
}

static bool acknowledge(void)
{
    arm(CONTROL_IN, 0);
    return true;
}

static bool describe(uint32_t kind, uint32_t index)
{
    if (kind == DEVICE) return reply(device_descriptor, sizeof device_descriptor);
    if (kind == CONFIGURATION) return reply(configuration, sizeof configuration);
    if (kind != STRING || index > 1) return false;
    return index == 0 ? reply(languages, sizeof languages) : reply(product, sizeof product);
}

static void set_open(bool is_open)
{
    if (is_open != usb.is_open) client_line = LINE_NONE;
    usb.is_open = is_open;
    usb.is_stuck = false;
    if (!is_open) usb.sent = usb.written;
}

static void configure(uint32_t value)
{
    for (unsigned pipe = NOTICE_IN; pipe < PIPES; pipe++) clear_pipe(pipe);
    usb.configuration = (uint8_t)value;
    set_open(false);
}

/* False if it is not understood. */
static bool serve(void)
{
    uint32_t value = setup_field(2), index = setup_field(4);
    switch (SETUP_PACKET[0] << 8 | SETUP_PACKET[1]) {
    case GET_DEVICE_STATUS:
    case GET_INTERFACE_STATUS:
    case GET_ENDPOINT_STATUS:
        return reply(zeros, sizeof zeros);
    case GET_DESCRIPTOR:
        return describe(value >> 8, value & 0xFF);
    case GET_CONFIGURATION:
        return reply((const uint8_t *)&usb.configuration, 1);
    case GET_LINE_CODING:
        return reply(line_coding, sizeof line_coding);
    case SET_ADDRESS:
        usb.address = (uint8_t)value; /* from when this has been acknowledged */
        return acknowledge();
    case SET_CONFIGURATION:
        if (value > 1) return false;
        configure(value);
        return acknowledge();
    case CLEAR_ENDPOINT_FEATURE: /* none ever halts, but this also resets its sequence */
        if (index % TO_HOST == DATA_IN / 2) clear_pipe(index & TO_HOST ? DATA_IN : DATA_OUT);
        return acknowledge();
    case SET_LINE_CODING:
        usb.awaits_line_coding = true;
        arm(CONTROL_OUT, PACKET_BYTES);
        return true;
    case SET_CONTROL_LINE_STATE:
        set_open(value & DTR);
        usb.must_restart = !usb.is_open && frame_u32(line_coding) == BOOTLOADER_BAUD;
        return acknowledge();
    default:
        return false;
    }
}

static void on_setup(void)
{
    USB_SIE_STATUS = SIE_SETUP_REC;
    clear_pipe(CONTROL_IN);
    clear_pipe(CONTROL_OUT);
    usb.reply_bytes = 0;
    usb.awaits_line_coding = false;
    if (serve()) return;
    USB_EP_STALL_ARM = STALL_BOTH_WAYS; /* until the next SETUP */
    BUFFER_CONTROL(CONTROL_IN) = BUFFER_STALL;
    BUFFER_CONTROL(CONTROL_OUT) = BUFFER_STALL;
}

static void on_packet(unsigned pipe)
{
    USB_BUFF_STATUS = 1u << pipe;
    usb.is_armed[pipe] = false;
    if (pipe == DATA_OUT) receive_data();
    if (pipe == DATA_IN) usb.is_stuck = false;
    if (pipe == CONTROL_IN) {
        USB_ADDR_ENDP = usb.address;
        if (usb.must_restart) rp2040_rom_function('U', 'B')(0, 0, 0, 0); /* reset_to_usb_boot */
        if (usb.reply_bytes > 0) send_reply_packet();
    }
    if (pipe == CONTROL_OUT && usb.awaits_line_coding) {
        for (size_t at = 0; at < sizeof line_coding; at++) line_coding[at] = BUFFER(pipe)[at];
        usb.awaits_line_coding = false;
        acknowledge();
    }
}

/* Packets come first: a SETUP that is pending with one came after it. */
void usb_on_interrupt(void)
{
    uint32_t causes = USB_INTS, finished = USB_BUFF_STATUS;
    for (unsigned pipe = 0; pipe < PIPES; pipe++) {
        if (finished >> pipe & 1) on_packet(pipe);
    }
    if (causes & INT_BUS_RESET) {
        USB_SIE_STATUS = SIE_BUS_RESET;
        USB_ADDR_ENDP = usb.address = 0;
        configure(0);
    }
    if (causes & INT_SETUP_REQ) on_setup();
    usb_invite();
    send_data();
}

static void enable_pipe(unsigned pipe, uint32_t type)
{
    PIPE_CONTROL(pipe) = PIPE_ENABLE | PIPE_INTERRUPTS | type << PIPE_TYPE_SHIFT | BUFFER_AT(pipe);
}

void usb_init(void)
{
    rp2040_reset(RESET_USBCTRL);
    for (uint32_t at = 0; at < DPRAM_BYTES; at += 4) CHIP_REGISTER(DPRAM + at) = 0;
    enable_pipe(NOTICE_IN, INTERRUPT);
    enable_pipe(DATA_IN, BULK);
    enable_pipe(DATA_OUT, BULK);
    USB_MUXING = MUXING_TO_PHY_SOFTCON;
    USB_PWR = PWR_ASSUME_VBUS;
    USB_MAIN_CTRL = CONTROLLER_EN;
    USB_INTE = INT_BUFF_STATUS | INT_BUS_RESET | INT_SETUP_REQ;
    cortex_enable_irq(IRQ_USBCTRL);
    USB_SIE_CTRL = SIE_EP0_INT_1BUF | SIE_PULLUP_EN;
}

bool usb_is_open(void) { return usb.is_open; }

void usb_write(const uint8_t *bytes, uint8_t count)
{
    uint32_t began_ms = board_uptime_ms();
    while (usb.is_open && usb.written - usb.sent + count > OUTBOX_BYTES) {
        if (board_uptime_ms() - began_ms > PATIENCE_MS) usb.is_stuck = true;
        if (usb.is_stuck) return;
    }
    if (!usb.is_open) return;
    __asm__ volatile("cpsid i" ::: "memory");
    for (; count > 0; count--, usb.written++) usb.outbox[usb.written % OUTBOX_BYTES] = *bytes++;
    send_data();
    __asm__ volatile("cpsie i" ::: "memory");
}
